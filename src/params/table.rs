//! The parameter table. Hosts store automation as shares of each range, so once released no id,
//! range, taper or order of choices may change. Nor may a default: presets omit values. A new
//! parameter comes last.

use std::sync::LazyLock;

use super::spec::{Group, Kind, Spec, Taper};
use crate::instrument::{Control, FitControl, MpeInput};
use crate::output::{EspRole, OutputControl, Protocol};
use crate::piano::{Model, PianoControl};
use crate::pitch::CLASS_NAMES;
use crate::tuning::{Fundamental, Laws, Mode, ScaleName, TuningControl};

pub(super) static TABLE: LazyLock<Vec<Spec>> = LazyLock::new(|| {
    [
        tuning(),
        springs(),
        intervals(),
        tethers(),
        memory(),
        moving(),
        piano(),
        outputs(),
        version_2(),
        fit(),
        version_3(),
    ]
    .concat()
});

const INTERVALS: [&str; 12] = [
    "minor second",
    "major second",
    "minor third",
    "major third",
    "fourth",
    "tritone",
    "fifth",
    "minor sixth",
    "major sixth",
    "minor seventh",
    "major seventh",
    "octave",
];
const DEFAULT_WEIGHTS: [f64; 12] = [0.0, 0.1, 0.7, 0.75, 0.8, 0.0, 0.85, 0.7, 0.7, 0.1, 0.0, 1.0];
const DEFAULT_TETHER: f64 = 0.15;

const SHARE: Kind = number(0.0, 1.0, Taper::Linear, 3);
const SCALES: Kind = choice(ScaleName::IDS, ScaleName::LABELS);
const ON: f64 = 1.0;
const OFF: f64 = 0.0;

const fn number(min: f64, max: f64, taper: Taper, decimals: usize) -> Kind {
    Kind::Number { min, max, taper, decimals }
}

const fn choice(ids: &'static [&'static str], labels: &'static [&'static str]) -> Kind {
    Kind::Choice { ids, labels }
}

/// Control, id, name, kind, default, unit and help.
type Row<'a, C> = (C, &'a str, &'a str, Kind, f64, &'static str, &'a str);

fn rows<C: Copy>(group: Group, address: fn(C) -> Control, rows: &[Row<C>]) -> Vec<Spec> {
    let spec = |&(control, id, name, kind, default, unit, help): &Row<C>| Spec {
        id: id.into(),
        name: name.into(),
        group,
        kind,
        default,
        unit,
        help: help.into(),
        control: address(control),
    };
    rows.iter().map(spec).collect()
}

#[rustfmt::skip]
fn tuning() -> Vec<Spec> {
    use TuningControl as C;
    let mut specs = rows(Group::Tuning, Control::Tuning, &[
        (C::Mode, "mode", "Mode", choice(Mode::IDS, Mode::LABELS), Mode::Spring.value(), "",
            "How sounding notes find their pitch."),
        (C::Depth, "depth", "Depth", SHARE, 1.0, "",
            "How far notes go from their anchors towards the tuned pitch. At 0 only the static tuning is heard."),
        (C::Scale, "scale", "Scale", SCALES, ScaleName::Equal.value(), "",
            "The static tuning, which is also each note's anchor."),
        (C::Root, "root", "Root", choice(&CLASS_NAMES, &CLASS_NAMES), 0.0, "",
            "The note on which the scale starts."),
        (C::IntervalScale, "interval_scale", "Interval scale", SCALES, ScaleName::Just.value(), "",
            "The sizes that count as pure intervals."),
        (C::Stretch, "stretch", "Stretch", SHARE, 1.0, "",
            "How far the tuning follows the strings' sharp partials. Use 0 for instruments with harmonic ones."),
        (C::Freeze, "freeze", "Freeze", Kind::Switch, OFF, "",
            "A note keeps the pitch that it began with, and others tune around it."),
        (C::A4, "a4", "Concert pitch", number(220.0, 880.0, Taper::Around(440.0, 0.5), 2), 440.0, "Hz",
            "The pitch of A4 in equal temperament."),
        (C::Offset, "offset", "Offset", number(-1200.0, 1200.0, Taper::Around(0.0, 0.4), 2), 0.0, "cents",
            "Moves every note, in every mode."),
        (C::SemitoneWidth, "semitone_width", "Semitone width", number(-200.0, 400.0, Taper::Around(100.0, 0.5), 2), 100.0, "cents",
            "The distance between neighbouring keys, before the scale's offsets. 50 gives quarter tones."),
        (C::SemitoneRoot, "semitone_root", "Semitone root", Kind::Key, 60.0, "",
            "The key that stays put when the semitone width changes."),
    ]);
    specs.extend(rows(Group::Tuning, |()| Control::BendRange, &[
        ((), "bend_range", "Bend range", Kind::Whole { min: 0, max: 48 }, 2.0, "st",
            "How many semitones the pitch wheel bends, on top of the tuning, unless the sender sets a range."),
    ]));
    specs
}

#[rustfmt::skip]
fn springs() -> Vec<Spec> {
    use TuningControl as C;
    rows(Group::Springs, Control::Tuning, &[
        (C::Rate, "rate", "Rate", number(5.0, 2000.0, Taper::Power(0.25), 1), 100.0, "Hz",
            "Steps of the springs in a second. Lower is slower."),
        (C::Drag, "drag", "Drag", SHARE, 0.965, "",
            "Friction. With little of it the springs ring."),
        (C::IntervalStiffness, "interval_stiffness", "Interval stiffness", SHARE, 1.0, "",
            "Scales the springs between notes."),
        (C::TetherStiffness, "tether_stiffness", "Tether stiffness", SHARE, 1.0, "",
            "Scales the springs to the anchors. At 0 a chord may drift."),
        (C::Fundamental, "fundamental", "Fundamental", choice(Fundamental::IDS, Fundamental::IDS), 0.0, "",
            "Where the interval scale starts. With none, every interval has one size wherever it lies."),
        (C::Entry, "entry", "Entry", SHARE, 1.0, "",
            "Where a new note starts: at 0 on its anchor, at 1 in balance with the notes that sound."),
        (C::Loudness, "loudness", "Follow fading", SHARE, 0.0, "",
            "How much a note's springs weaken as it fades, so that a long pedal is not tuned to dead notes."),
    ])
}

#[rustfmt::skip]
fn intervals() -> Vec<Spec> {
    let each = || INTERVALS.into_iter().zip(0_u8..);
    let weights = each().flat_map(|(interval, index)| rows(Group::Weights, Control::Tuning, &[
        (TuningControl::Weight(index), &format!("weight_{}", index + 1), &format!("Weight {interval}"), SHARE,
            DEFAULT_WEIGHTS[usize::from(index)], "", &format!("How strongly the {interval} and its compounds pull to pure.")),
    ]));
    let switches = each().flat_map(|(interval, index)| rows(Group::Local, Control::Tuning, &[
        (TuningControl::Local(index), &format!("local_{}", index + 1), &format!("Local {interval}"), Kind::Switch, OFF, "",
            &format!("On (L): the {interval} ignores the fundamental. Off (F): it takes its size from it.")),
    ]));
    weights.chain(switches).collect()
}

#[rustfmt::skip]
fn tethers() -> Vec<Spec> {
    use TuningControl as C;
    let classes = CLASS_NAMES.into_iter().zip(0_u8..).flat_map(|(class, index)| rows(Group::Tethers, Control::Tuning, &[
        (C::Tether(index), &format!("tether_{index}"), &format!("Tether {class}"), SHARE, DEFAULT_TETHER, "",
            &format!("How strongly each {class} is held to its anchor. Exactly 1 locks it.")),
    ]));
    classes.chain(rows(Group::Tethers, Control::Tuning, &[
        (C::TetherFollows, "tether_follows", "Tether follows", Kind::Switch, OFF, "",
            "While there is a fundamental, the next two weights replace the twelve tethers."),
        (C::TetherFundamental, "tether_fundamental", "Tether fundamental", SHARE, 0.5, "",
            "The tether of the fundamental's pitch class."),
        (C::TetherOther, "tether_other", "Tether others", SHARE, 0.1, "",
            "The tether of every other note."),
    ])).collect()
}

#[rustfmt::skip]
fn memory() -> Vec<Spec> {
    use TuningControl as C;
    rows(Group::Memory, Control::Tuning, &[
        (C::Memory, "memory", "Memory", SHARE, 0.0, "",
            "The pull towards pure intervals with notes that have just ended."),
        (C::MemoryTime, "memory_time", "Memory time", number(0.05, 60.0, Taper::Power(0.3), 2), 3.0, "s",
            "The time constant with which a pitch is forgotten."),
        (C::RecognitionTime, "recognition_time", "Recognition time", number(0.01, 20.0, Taper::Power(0.3), 2), 1.0, "s",
            "The time constant with which a sounding pitch is taken in."),
        (C::DriftTime, "drift_time", "Drift time", number(0.1, 600.0, Taper::Power(0.2), 1), 10.0, "s",
            "The time constant with which the music returns to concert pitch, while memory is above 0."),
        (C::Alternatives, "alternatives", "Alternatives", Kind::Switch, OFF, "",
            "Semitones, tones and minor sevenths each take the size that leaves the chord purest."),
    ])
}

#[rustfmt::skip]
fn moving() -> Vec<Spec> {
    use TuningControl as C;
    rows(Group::Moving, Control::Tuning, &[
        (C::ClusterTime, "cluster_ms", "Cluster time", number(1.0, 10_000.0, Taper::Power(0.2), 0), 100.0, "ms",
            "A note after a longer gap than this becomes the fundamental."),
        (C::History, "history", "History", Kind::Whole { min: 1, max: 16 }, 4.0, "",
            "After this many notes the fundamental moves anyway."),
        (C::Inversional, "inversional", "Inversional", Kind::Switch, ON, "",
            "Intervals below the fundamental mirror those above it."),
    ])
}

#[rustfmt::skip]
fn piano() -> Vec<Spec> {
    use PianoControl as C;
    rows(Group::Piano, Control::Piano, &[
        (C::Enabled, "piano", "Piano", Kind::Switch, ON, "",
            "Off leaves only the outputs."),
        (C::Gain, "gain", "Gain", number(-48.0, 12.0, Taper::Linear, 1), 0.0, "dB",
            "The output level. Up to 0 dB nothing clips."),
        (C::Hardness, "hardness", "Hammer hardness", SHARE, 0.5, "",
            "Harder felt is brighter."),
        (C::VelocityCurve, "velocity_curve", "Velocity curve", number(-1.0, 1.0, Taper::Linear, 2), 0.0, "",
            "Above 0 the touch is lighter, below 0 heavier."),
        (C::Decay, "decay", "Decay", number(0.25, 4.0, Taper::Around(1.0, 1.0), 2), 1.0, "×",
            "How long the strings ring, beside a concert grand's."),
        (C::Inharmonicity, "inharmonicity", "Inharmonicity", number(0.0, 4.0, Taper::Power(0.5), 2), 1.0, "×",
            "How sharp the upper partials are, beside a concert grand's. At 0 they are harmonic."),
        (C::Unison, "unison", "Unison", SHARE, 0.3, "",
            "How far apart a key's strings are tuned: from exactly in tune to 3 cents."),
        (C::Resonance, "resonance", "Resonance", SHARE, 0.5, "",
            "How strongly undamped strings ring in sympathy."),
        (C::Width, "width", "Width", SHARE, 0.8, "",
            "The stereo spread. At 0 the piano is mono."),
        (C::Room, "room", "Room", SHARE, 0.3, "",
            "The level of the room. At 0 the piano is dry."),
        (C::Reverse, "reverse", "Reverse", SHARE, 0.0, "",
            "The level at which a released note swells backwards, in the tuning of that moment. 0 is off."),
        (C::ReverseLength, "reverse_length", "Reverse length", number(0.1, 4.0, Taper::Around(1.0, 1.0), 2), 1.0, "×",
            "How long a reverse note swells, beside the time that its key was held."),
    ])
}

#[rustfmt::skip]
fn outputs() -> Vec<Spec> {
    use OutputControl as C;
    rows(Group::Outputs, Control::Output, &[
        (C::Protocol, "output", "Output", choice(Protocol::IDS, Protocol::LABELS), 0.0, "",
            "How notes and their tuning are sent to other instruments."),
        (C::BendRange, "mpe_range", "MPE bend range", Kind::Whole { min: 1, max: 96 }, 48.0, "st",
            "The receiver's bend range in semitones. A smaller one has finer steps."),
        (C::Channels, "mpe_channels", "MPE channels", Kind::Whole { min: 1, max: 15 }, 15.0, "",
            "How many notes can sound at once, each on its own channel."),
        (C::GeneralMidi, "mpe_general_midi", "MPE for General MIDI", Kind::Switch, OFF, "",
            "For receivers without MPE: leaves out the drum channel, sends the pedals on every channel, and bends 24 semitones at most."),
        (C::Esp, "mts_esp", "MTS-ESP", choice(EspRole::IDS, EspRole::LABELS), 0.0, "",
            "As master, tunes every MTS-ESP instrument. As client, takes the anchors from the master. Plugin only."),
    ])
}

/// The parameters whose default would change a project of format version 1, and the value that does not.
pub(super) const AS_IN_VERSION_1: [(&str, f64); 2] = [("steadiness", 0.0), ("volume", OFF)];

#[rustfmt::skip]
fn version_2() -> Vec<Spec> {
    use TuningControl as C;
    [
        rows(Group::Tuning, Control::Tuning, &[
            (C::Steadiness, "steadiness", "Steadiness", SHARE, 0.5, "",
                "How firmly notes keep their pitch while others come and go. At 0.5 a held note bends 5 cents at most, at 1 not at all, and at 0 it is free."),
            (C::KeepA, "keep_a", "Keep A", Kind::Switch, OFF, "",
                "Moves the scale so that its A is at concert pitch. Off, its root is in tune with equal temperament."),
        ]),
        rows(Group::Springs, Control::Tuning, &[
            (C::Sevenths, "sevenths", "Sevenths by chord", Kind::Switch, OFF, "",
                "Dominant sevenths lock at 4:5:6:7, and other chords take the seventh that keeps their fifths pure."),
        ]),
        rows(Group::Piano, Control::Piano, &[
            (PianoControl::Model, "voicing", "Voicing", choice(Model::IDS, Model::LABELS), 0.0, "",
                "The kind of piano. None of them changes a pitch."),
            (PianoControl::Noises, "noises", "Action noises", SHARE, 0.5, "",
                "The level of the sounds of keys, dampers and pedal. At 0.5 they are a recorded grand's."),
        ]),
        rows(Group::Outputs, std::convert::identity, &[
            (Control::MpeInput, "mpe_input", "MPE in", choice(MpeInput::IDS, MpeInput::LABELS), 0.0, "",
                "For sources that send no MPE set-up: takes 15 channels as one zone, bending 48 semitones."),
            (Control::Volume, "volume", "Volume and expression", Kind::Switch, ON, "",
                "CC 7 and CC 11 set the level of their channel's notes."),
        ]),
    ].concat()
}

#[rustfmt::skip]
fn fit() -> Vec<Spec> {
    use FitControl as C;
    let (controller, velocity) = (Kind::Whole { min: 0, max: 127 }, Kind::Whole { min: 1, max: 127 });
    rows(Group::Piano, Control::Fit, &[
        (C::PedalUp, "pedal_up", "Pedal up", controller, 0.0, "",
            "What your sustain pedal sends at rest. For one that works the wrong way round, 127."),
        (C::PedalDown, "pedal_down", "Pedal down", controller, 127.0, "",
            "What your sustain pedal sends when it is right down."),
        (C::VelocityFloor, "velocity_floor", "Velocity floor", velocity, 1.0, "",
            "What your keyboard sends for its softest note, which then plays pianissimo."),
        (C::VelocityCeiling, "velocity_ceiling", "Velocity ceiling", velocity, 127.0, "",
            "What your keyboard sends for its loudest note, which then plays at full strength."),
        (C::Transpose, "transpose", "Transpose", Kind::Whole { min: -48, max: 48 }, 0.0, "keys",
            "Moves every key that comes in, before it is tuned. Held notes stay."),
    ])
}

/// As [`AS_IN_VERSION_1`], for both earlier versions.
pub(super) const AS_IN_VERSION_2: [(&str, f64); 3] =
    [("lock", 0.0), ("size", 0.2), ("laws", Laws::BitKlavier.value())];

#[rustfmt::skip]
fn version_3() -> Vec<Spec> {
    [
        rows(Group::Tuning, Control::Piano, &[
            (PianoControl::Lock, "lock", "Lock partials", number(0.0, 16.0, Taper::Linear, 1), 10.0, "cents",
                "How far the piano's upper partials may move to meet those of other notes, so that chords stop beating. 0 is off."),
        ]),
        rows(Group::Springs, Control::Tuning, &[
            (TuningControl::Laws, "laws", "Spring laws", choice(Laws::IDS, Laws::LABELS), Laws::Springwire.value(), "",
                "Under Springwire's, stiffness, drag and rate are each heard alone, and any scale is pulled to its own ratios. Under bitKlavier's, its settings carry over."),
        ]),
        rows(Group::Piano, Control::Piano, &[
            (PianoControl::Size, "size", "Room size", SHARE, 0.6, "",
                "From a studio at 0, through a recital hall at 0.6, to a concert hall. A larger room rings longer, and is heard from further away."),
        ]),
    ].concat()
}
