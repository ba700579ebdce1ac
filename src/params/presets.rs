//! The built-in presets.

use super::param::Param;
use super::patch::{Patch, Sourced};
use super::spec::Group;
use crate::instrument::{Control, Settings};
use crate::output::{EspRole, Protocol};
use crate::piano::PianoControl as Piano;
use crate::pitch::Cents;
use crate::tuning::{Scale, TuningControl as Tuning};

impl Param {
    /// Whether it suits the player's keyboard, room and other instruments, and not a preset.
    pub(crate) fn is_set_up(self, settings: &Settings) -> bool {
        let tunes_others =
            settings.output.protocol != Protocol::Off || settings.output.esp != EspRole::Off;
        match self.control {
            Control::Tuning(Tuning::Stretch) | Control::Piano(Piano::Inharmonicity) => tunes_others,
            Control::Piano(
                Piano::Enabled
                | Piano::Gain
                | Piano::Room
                | Piano::Size
                | Piano::VelocityCurve
                | Piano::Model
                | Piano::Noises,
            )
            | Control::Tuning(Tuning::A4)
            | Control::Fit(_)
            | Control::BendRange => true,
            _ => self.group == Group::Outputs,
        }
    }
}

/// A preset that comes with the instrument.
#[derive(Clone, Copy, Debug)]
pub struct BuiltIn {
    /// As typed after `--preset`.
    pub id: &'static str,
    pub name: &'static str,
    /// A line on what to play.
    pub about: &'static str,
    /// Changes to the defaults. An id that ends in `*` stands for its whole numbered family.
    settings: &'static [&'static str],
    cues: &'static [&'static str],
    /// Its custom scale: so many equal steps of a harmonic.
    steps: Option<(u8, u8)>,
}

impl BuiltIn {
    /// By id or name, in any case.
    pub fn find(name: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| {
            [preset.id, preset.name].iter().any(|own| own.eq_ignore_ascii_case(name.trim()))
        })
    }

    /// The heading that it is listed under.
    pub fn category(&self) -> &'static str {
        let earlier = PRESETS.iter().rev().skip_while(|preset| preset.id != self.id);
        let mut headings =
            earlier.filter_map(|preset| CATEGORIES.iter().find(|(first, _)| *first == preset.id));
        headings.next().map_or("", |(_, heading)| heading)
    }

    /// Whether it only chooses a room. The editor then leaves all else as it is.
    pub(crate) fn is_room(&self) -> bool {
        self.category() == ROOMS
    }

    pub fn patch(&self) -> Patch {
        let mut patch = Patch::default();
        (patch.extras.name, patch.extras.about) = (self.name.into(), self.about.into());
        for assignment in self.settings.iter().flat_map(|line| line.split_whitespace()) {
            let assignments = match assignment.split_once("*=") {
                Some((family, value)) => {
                    let is_member = |param: &Param| {
                        param
                            .id
                            .strip_prefix(family)
                            .is_some_and(|number| number.parse::<u8>().is_ok())
                    };
                    Param::all()
                        .filter(is_member)
                        .map(|param| format!("{}={value}", param.id))
                        .collect()
                }
                None => vec![assignment.to_owned()],
            };
            assignments.iter().for_each(|assignment| {
                patch.assign(assignment).expect("a test loads every built-in preset")
            });
        }
        self.cues
            .iter()
            .for_each(|cue| patch.extras.add_cue(cue).expect("a test loads every built-in preset"));
        patch.extras.custom_scale = self.steps.and_then(|(count, of)| equal_steps(count, of));
        patch
    }
}

/// With the text of a Scala file, since that is what a project saves.
fn equal_steps(count: u8, harmonic: u8) -> Option<Sourced<Scale>> {
    let period = Cents::from_ratio(harmonic.into());
    let step = |step: u8| period * (f64::from(step) / f64::from(count));
    let lines: String = (1..count).map(|number| format!(" {:?}\n", step(number).0)).collect();
    let text = format!("!\n{count} equal steps of {harmonic}/1\n {count}\n{lines} {harmonic}/1\n");
    Some(Sourced::new(text, Scale::new((1..=count).map(step).collect())?))
}

const ROOMS: &str = "Rooms";
/// Each runs from this preset to the next one's.
const CATEGORIES: [(&str, &str); 6] = [
    ("default", "Self-tuning"),
    ("19-steps", "Other scales"),
    ("key-switched", "Special uses"),
    ("dry", ROOMS),
    ("equal", "Temperaments"),
    ("figure-1", "From the papers"),
];

const REFERENCE: &str = "weight_*=0.5 tether_*=0.5 tether_fundamental=0.5 tether_other=0.5 interval_stiffness=0.5 \
    tether_stiffness=0.5 rate=100 drag=0.965 entry=0 loudness=0 stretch=0 steadiness=0 laws=bitklavier lock=0";
const ONLY_C_TETHERED: &str = "tether_*=0 tether_0=1";
const STACKED_FIFTHS: &str = "fundamental=auto local_7=on weight_7=1 weight_2=0.1 weight_9=0.25 tether_follows=on tether_other=0.1";
const COMPOSED: &str = "mode=static freeze=on stretch=0 steadiness=0 lock=0";
const HISTORICAL: &str = "mode=static keep_a=on lock=0";

const fn preset(
    id: &'static str,
    name: &'static str,
    settings: &'static [&'static str],
    about: &'static str,
) -> BuiltIn {
    BuiltIn { id, name, about, settings, cues: &[], steps: None }
}

impl BuiltIn {
    const fn with_cues(self, cues: &'static [&'static str]) -> Self {
        Self { cues, ..self }
    }

    const fn in_steps(self, count: u8, harmonic: u8) -> Self {
        Self { steps: Some((count, harmonic)), ..self }
    }
}

#[rustfmt::skip]
pub const PRESETS: &[BuiltIn] = &[
    preset("default", "Pure and steady", &[],
        "Play anything: chords come out pure, and held notes hardly move."),
    preset("transparent", "Transparent", &["depth=0.7 tether_*=0.3 loudness=0.6"],
        "For pedalled, chromatic music or an ensemble: sweeter than equal temperament, never far from it."),
    preset("slow-wobble", "Slow wobble", &["entry=0 rate=60 drag=0.3 interval_stiffness=0.25 tether_stiffness=0.25 decay=2 steadiness=0 laws=bitklavier"],
        "Hold a chord and add notes one by one: the pitches swing before they settle."),
    preset("free-drift", "Free drift", &["tether_stiffness=0 steadiness=0"],
        "Play legato progressions that share notes: every chord is pure, and the pitch wanders off."),
    preset("fixed-at-note-on", "Fixed at note-on", &["freeze=on tether_*=0.3"],
        "Play broken chords: each note arrives in tune with the last, and never moves."),
    preset("barbershop", "Barbershop sevenths", &["sevenths=on steadiness=0.25 fundamental=auto local_5=on local_7=on weight_2=0.5 weight_6=0.6 weight_10=0.75"],
        "Hold dominant sevenths in close harmony: they lock at 4:5:6:7, and other chords keep their fifths."),
    preset("chord-centred", "Chord-centred", &["mode=solver interval_scale=five-limit tether_stiffness=0 depth=0.85"],
        "Play block chords: in the manner of Hermode tuning, each is nearly pure and centred on equal temperament."),
    preset("least-squares", "Least squares", &["mode=solver interval_scale=five-limit tether_stiffness=0 memory=0.3 loudness=0.7 alternatives=on weight_1=0.2 weight_2=0.4 weight_10=0.4"],
        "Play a chorale: Stange's solver, with a memory for the chord before and a slow return to pitch."),
    preset("comma-pump", "Comma pump", &["mode=adaptive history=1 steadiness=0 lock=0"],
        "Repeat C, D, E: each round climbs a comma, as in Trueman's Figures 5 and 8. A0 resets.")
        .with_cues(&["A0:reset,silent"]),
    preset("19-steps", "19 steps", &["scale=custom"],
        "Hold middle C and the keys 6 and 11 above it for a pure major triad. 19 keys make an octave.")
        .in_steps(19, 2),
    preset("22-steps", "22 steps", &["scale=custom"],
        "Hold middle C and the keys 5 and 13 above it for 6:7:9, then 7 and 13 for 4:5:6.")
        .in_steps(22, 2),
    preset("31-steps", "31 steps", &["scale=custom"],
        "Hold middle C and the keys 10, 18 and 25 above it for 4:5:6:7. A single step stays a step.")
        .in_steps(31, 2),
    preset("bohlen-pierce", "Bohlen-Pierce", &["scale=custom"],
        "Hold middle C and the keys 6 and 10 above it for 3:5:7. 13 keys make a twelfth, and there is no octave.")
        .in_steps(13, 3),
    preset("key-switched", "Key-switched just intonation", &["mode=static scale=five-limit freeze=on"],
        "Choose the key silently with C1 to B1, then play in it.")
        .with_cues(&[
            "C1:root=C,silent", "C#1:root=C#,silent", "D1:root=D,silent", "D#1:root=D#,silent", "E1:root=E,silent", "F1:root=F,silent",
            "F#1:root=F#,silent", "G1:root=G,silent", "G#1:root=G#,silent", "A1:root=A,silent", "A#1:root=A#,silent", "B1:root=B,silent",
        ]),
    preset("overtones", "Overtones", &["mode=static scale=otonal resonance=0.9 decay=1.5"],
        "Hold a low C with the pedal down, and play its harmonics above it."),
    preset("quarter-tones", "Quarter tones", &["mode=static semitone_width=50"],
        "Play chromatic lines around middle C: 24 keys make an octave."),
    preset("other-instruments", "For other instruments", &["stretch=0 inharmonicity=0"],
        "Choose an output and play: no stretch, so instruments with harmonic partials are pure."),
    preset("dry", "Dry", &["room=0"],
        "No room at all, for a reverb of your own."),
    preset("studio", "Studio", &["size=0.05 room=0.8"],
        "Play jazz or pop: close, with a short, quiet room."),
    preset("chamber", "Chamber", &["size=0.35 room=0.45"],
        "Play songs or Haydn in a drawing room."),
    preset("concert-hall", "Hall", &["size=1 room=0.4"],
        "Play Chopin or Debussy, as heard from the stalls."),
    preset("equal", "Equal temperament", &["mode=static lock=0"],
        "An ordinary piano, to compare with."),
    preset("meantone", "Quarter-comma meantone", &[HISTORICAL, "scale=meantone"],
        "Play Byrd or Sweelinck, and keep away from the wolf between G♯ and E♭."),
    preset("werckmeister", "Werckmeister III", &[HISTORICAL, "scale=werckmeister3"],
        "Play one prelude in C and in F♯, and hear each key's colour."),
    preset("vallotti", "Vallotti", &[HISTORICAL, "scale=vallotti"],
        "Play Haydn or Mozart: mild in the home keys, usable in all."),
    preset("septimal-well", "Septimal well temperament", &["mode=static scale=septimal-owt2 lock=0"],
        "Play Bach, then a blues, in Polansky's temperament with flat minor thirds and sevenths."),
    preset("figure-1", "Figure 1: moving root", &[COMPOSED, "scale=just root=A"],
        "Play G♯4, then B3 just before a G♯ minor chord: the B moves the root from A. A3 moves it back.")
        .with_cues(&["B3:root=G#", "A3:root=A"]),
    preset("figure-2", "Figure 2: reverse notes", &[COMPOSED, "scale=just reverse=0.8"],
        "Hold F4, add D3, then release the F: it swells back 42 cents higher. C3 resets.")
        .with_cues(&["D3:scale=partial,root=A", "C3:reset"]),
    preset("figure-3", "Figure 3: a fiddle tune's roots", &[COMPOSED, "scale=partial"],
        "Play a tune over C3, A2 or G2: each bass note brings its own overtones, and A is a comma low, so its fifth is the same E as C's third.")
        .with_cues(&["C3:reset", "A2:reset,root=A,carry", "G2:reset,root=G,carry"]),
    preset("figure-4", "Figure 4: one fingering", &[COMPOSED, "scale=partial"],
        "Trill G♯4 and A4 over C♯3, then over C3: the step shrinks from 139 cents to 44.")
        .with_cues(&["C#3:root=C#", "C3:root=C"]),
    preset("figure-6", "Figure 6: pump with resets", &["mode=adaptive history=1 stretch=0 steadiness=0 lock=0"],
        "Play C4, G4, A4, C4, A4: middle C resets the drift, so the two Cs agree and the second A is a comma lower.")
        .with_cues(&["C4:reset"]),
    preset("figure-7", "Figure 7: anchored", &["mode=anchored cluster_ms=1000 stretch=0 steadiness=0 lock=0"],
        "Play a scale: every fifth note returns to equal temperament and leads the next three."),
    preset("figure-13", "Figure 13: tethered triad", &[REFERENCE],
        "Hold C, E, G: the tethers keep the triad a little short of pure."),
    preset("figure-14", "Figure 14: one anchor", &[REFERENCE, ONLY_C_TETHERED],
        "Hold C, E, G for a pure triad, then C, D, E for the strained trichord of Figure 15."),
    preset("figure-16", "Figure 16: on a fundamental", &[REFERENCE, ONLY_C_TETHERED, "fundamental=C"],
        "Hold C, D, E: the two tones take different sizes, and every spring rests."),
    preset("figure-18", "Figure 18: stacked fifths", &[REFERENCE, STACKED_FIFTHS],
        "Hold C, G, D, A in fifths, then release the D and hear the sixth shrink."),
    preset("figure-18-oscillating", "Figure 18: oscillating", &[REFERENCE, STACKED_FIFTHS, "drag=0.1 interval_stiffness=0.02 tether_stiffness=0.02"],
        "Hold C, G, D, A in fifths, then release the D: slack springs swing around the same tuning before they settle."),
    preset("reference", "Reference", &[REFERENCE, "room=0"],
        "The bare maths with every weight at a half, dry: a base for measurements."),
];
