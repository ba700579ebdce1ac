//! Strings, hammer, dampers and soundboard. Told a frequency, and knows nothing of tuning.
//!
//! ```text
//!          ╭──── sources ────╮
//! action ─┬─ strings ────────┬─ bridge ─┬──────────────────────────┬─ fader
//!         ├─ reverse notes ──┤          ├─ ambience: open strings ─┤
//!         └─ soundboard ─────┘          └─ room ───────────────────┘
//! ```
//!
//! `design/` says what each key's strings are like, and `dsp/` has the resonators that they are made of.
//! `locking/` moves the strings' upper partials so that they meet.
//!
//! The piano renders a frame ahead, and a note that is struck within a frame is added to what is
//! there, from its own sample. Frames count from the first stroke after silence, which is why no
//! block size changes the sound.

mod action;
mod ambience;
mod design;
mod dsp;
mod fader;
mod locking;
mod room;
mod soundboard;
mod sources;
mod strings;

pub use design::model::Model;
pub(crate) use design::voicing::curved_velocity;
pub use design::voicing::{PianoControl, Voicing};
#[doc(hidden)]
pub use dsp::bank::{Backend, ModeBank};
pub(crate) use strings::partials::MOVABLE;

use fearless_simd::{Level, dispatch};

use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, Hertz, Key, KeySet, PerKey};
use action::Action;
use action::hammer::Blow;
use ambience::{Ambience, FOLLOW_INTERVAL};
use design::curves;
use design::space::Space;
use dsp::frame::{FRAME, Frame};
use dsp::modes::HIGHEST_STRUCK;
use fader::Fader;
use room::Room;
use soundboard::knocks;
use sources::Sources;
use strings::reverse;

/// Keys tuned lower than this are silent.
const LOWEST_PITCH: Hertz = Hertz(5.0);
/// At this gain, which is -80 dB, a note is silent and can still come back.
const LOWEST_GAIN: f32 = 1e-4;
/// A stroke at this share of the volume that its strings ring with, -30 dB, would only disturb them.
const DROWNED: f32 = 0.03;
/// Frames between changes of the dampers' contact, of what stands in the room, and between looks
/// for what can no longer be heard.
const DAMPER_INTERVAL: usize = 2;
const LINGER_INTERVAL: usize = 8;
const CULL_INTERVAL: usize = 16;

/// A string's partial as a multiple of its first, at a setting of the `inharmonicity` parameter.
pub(crate) fn partial_ratio(string: Key, number: usize, inharmonicity: f64) -> f64 {
    design::partial_ratio(number, curves::inharmonicity(string) * inharmonicity)
}

/// The frame that is being played.
#[derive(Debug)]
struct Playing {
    /// What reaches the bridge, and all that is heard.
    bridge: Frame,
    heard: Frame,
    /// The place of the present sample in it.
    cursor: usize,
    /// How many have begun since the piano woke.
    count: usize,
}

#[derive(Debug)]
pub(crate) struct Piano {
    level: Level,
    voicing: Voicing,
    /// For the comparison with an ordinary piano.
    is_ordinary: bool,
    action: Action,
    sources: Sources,
    ambience: Ambience,
    room: Room,
    fader: Fader,
    /// `None` while the piano sleeps.
    playing: Option<Playing>,
}

impl Piano {
    pub fn new(rate: SampleRate, voicing: Voicing) -> Self {
        let mut piano = Self {
            level: Level::new(),
            voicing,
            is_ordinary: false,
            action: Action::new(rate),
            sources: Sources::new(rate, &voicing),
            ambience: Ambience::new(rate),
            room: Room::new(rate),
            fader: Fader::new(rate, &voicing),
            playing: None,
        };
        piano.set_ordinary(false);
        piano
    }

    /// An ordinary piano locks no partials, however it is voiced.
    pub fn set_ordinary(&mut self, is_ordinary: bool) {
        self.is_ordinary = is_ordinary;
        self.sources.locking.set_reach(if is_ordinary { Cents::ZERO } else { self.voicing.lock });
    }

    /// For each of a key's lowest partials that is locked, the share by which that has moved it.
    pub fn shifts(&self, key: Key) -> [Option<f32>; MOVABLE] {
        let partials = &self.sources.strings.voice(key).resonators.partials;
        std::array::from_fn(|index| partials.shift(index).filter(|_| self.ringing().contains(key)))
    }

    /// The inharmonicity coefficient B of the string at each equal-tempered pitch.
    pub fn inharmonicity(&self) -> PerKey<f64> {
        self.voicing.inharmonicities()
    }

    /// Falls silent at once, with all keys and pedals up.
    pub fn reset(&mut self) {
        self.action.reset();
        self.fall_asleep();
    }

    /// Starts the differences between strokes afresh, so that a passage sounds as it did before.
    pub fn restart(&mut self) {
        self.action.strokes = 0;
    }

    pub fn set(&mut self, control: PianoControl, value: f64) {
        let before = self.voicing;
        self.voicing.set(control, value);
        if self.voicing == before {
            return;
        }
        match control {
            PianoControl::Enabled if !self.voicing.enabled => {
                Key::all().for_each(|key| self.choke(key))
            }
            PianoControl::Gain | PianoControl::Width => self.fader.aim(&self.voicing),
            PianoControl::Room | PianoControl::Size => {
                self.sources.strings.space = Space::of(&self.voicing);
                self.fader.aim(&self.voicing);
            }
            PianoControl::Lock => self.set_ordinary(self.is_ordinary),
            PianoControl::Decay
            | PianoControl::Inharmonicity
            | PianoControl::Unison
            | PianoControl::Resonance
            | PianoControl::Model => {
                self.sources.strings.unvoice();
                self.ambience.sympathy.unvoice();
            }
            _ => {}
        }
    }

    /// To be called before all keys are strung anew, so that no string keeps an earlier scale's pitch.
    pub fn unstring(&mut self) {
        self.ambience.sympathy.tune_equal();
    }

    /// Gives a key the kind of string that is at home at `string`, and the pitch at which it waits
    /// in sympathy. What the key is sounding keeps its own.
    pub fn restring(&mut self, key: Key, string: Key, pitch: Hertz) {
        if self.sources.strings.kinds[key] != string {
            self.sources.strings.kinds[key] = string;
            self.action.dampers.fit(key, string);
        }
        self.ambience.sympathy.tune(string, pitch);
    }

    /// Sets the pitch of a key's first partial.
    pub fn tune(&mut self, key: Key, pitch: Hertz) {
        let strings = &mut self.sources.strings;
        strings.voice_mut(key).target =
            Hertz(pitch.0.clamp(0.5 * LOWEST_PITCH.0, strings.timing.rate.0));
    }

    pub fn gain(&self, key: Key) -> f32 {
        self.action.gains[key]
    }

    pub fn ringing(&self) -> KeySet {
        self.sources.strings.ringing
    }

    /// Sets the volume of a key's note, from 0 to 1, whether it rings or is about to.
    pub fn set_gain(&mut self, key: Key, gain: f32) {
        let gain = gain.max(LOWEST_GAIN);
        let earlier = std::mem::replace(&mut self.action.gains[key], gain);
        if gain != earlier && self.sources.strings.ringing.contains(key) {
            self.sources.strings.voice_mut(key).fade_by((gain / earlier).ln());
        }
    }

    /// `raised` are the dampers that keys and the sostenuto hold up. The pedals run from 0 to 1.
    pub fn set_pedals(&mut self, raised: KeySet, sustain: f32, una_corda: f32, now: SampleTime) {
        self.move_dampers();
        self.action.una_corda = una_corda;
        let moved = self.action.set_sustain(raised, sustain, now);
        if let Some((travel, haste)) = moved.filter(|_| self.voicing.has_noises()) {
            let (knock, brush) = knocks::pedal(
                travel,
                haste,
                self.action.gains[self.action.last_struck],
                &self.voicing,
            );
            self.wake();
            self.sources.board.knock(&knock);
            self.sources.board.diffuse.rub(brush);
        }
    }

    /// Lets dampers fall as in a change of pedal, though it is down.
    pub fn damp(&mut self, keys: KeySet) {
        if !keys.is_empty() {
            self.action.dampers.drop_briefly(keys);
        }
    }

    /// Lets a key come up, at a `speed` from 0 to 1.
    pub fn release(&mut self, key: Key, speed: f32) {
        if let Some(blow) = self.action.release(key, speed).filter(|_| self.voicing.has_noises()) {
            self.wake();
            self.sources.board.knock(&knocks::key_up(
                key,
                speed,
                blow,
                self.action.gains[key],
                &self.voicing,
            ));
        }
    }

    fn move_dampers(&mut self) {
        self.action.move_dampers_to(self.playing.as_ref().map_or(FRAME, |playing| playing.cursor));
    }

    fn blow(&self, key: Key, velocity: f32, pitch: Hertz) -> Option<Blow> {
        let strings = &self.sources.strings;
        let in_range =
            pitch >= LOWEST_PITCH && pitch.0 < f64::from(HIGHEST_STRUCK) * strings.timing.rate.0;
        let design = strings.design(key, &self.voicing);
        Blow::new(design, velocity, self.action.una_corda, &self.voicing)
            .filter(|_| self.voicing.enabled && in_range)
    }

    /// Strikes a key at the present sample, at the pitch that it was last tuned to. `gain` is the
    /// volume of the stroke's part, which may be less than the key's.
    pub fn strike(&mut self, key: Key, velocity: f32, gain: f32) {
        let Some(blow) = self.blow(key, velocity, self.sources.strings.voice(key).target) else {
            return;
        };
        let gain = gain.max(LOWEST_GAIN);
        let blow = Blow { share: gain / self.action.gains[key], ..blow.at_gain(gain) };
        if blow.share < DROWNED && self.ringing().contains(key) {
            return;
        }
        self.wake();
        self.move_dampers();
        let blow = self.action.strike(key, blow);
        self.sources.strike(key, blow, &self.voicing);
    }

    /// Starts the reverse of a note that was held for `held`, if reverse notes are on.
    pub fn swell(&mut self, key: Key, velocity: f32, held: Seconds, pitch: Hertz) {
        let Some(blow) = self.blow(key, velocity, pitch) else { return };
        let blow = blow.at_gain(self.action.gains[key]);
        let Sources { swells, strings, .. } = &mut self.sources;
        let note =
            reverse::Note { key, design: strings.design(key, &self.voicing), blow, held, pitch };
        dispatch!(self.level, simd => swells.start(simd, &note, &self.voicing, &strings.timing));
        self.sources.locking.ask();
        self.wake();
    }

    pub fn has_reverse_notes(&self) -> bool {
        self.voicing.enabled && self.voicing.reverse > 0.0
    }

    /// Silences a key quickly, whatever its damper does.
    pub fn choke(&mut self, key: Key) {
        self.sources.choke(key);
    }

    /// Whether nothing sounds, nor will until the next stroke.
    pub fn is_asleep(&self) -> bool {
        self.playing.is_none()
    }

    /// Whether the next sample starts a frame, for which the pitches should be up to date.
    pub fn is_between_frames(&self) -> bool {
        self.playing.as_ref().is_none_or(|playing| playing.cursor == FRAME)
    }

    /// The most samples that one call of [`Self::render`] can take.
    pub fn samples_available(&self) -> usize {
        self.playing.as_ref().map_or(usize::MAX, |playing| FRAME - playing.cursor % FRAME)
    }

    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self.is_between_frames() {
            self.begin_frame();
        }
        let Some(playing) = &mut self.playing else {
            left.fill(0.0);
            right.fill(0.0);
            return;
        };
        if self.sources.has_strokes() {
            let (cursor, dampers, voicing) = (playing.cursor, &self.action.dampers, &self.voicing);
            let onset =
                dispatch!(self.level, simd => self.sources.launch(simd, cursor, dampers, voicing));
            playing.bridge.merge(&onset);
            playing.heard.merge(&onset);
        }
        let span = playing.cursor..playing.cursor + left.len();
        playing.cursor = span.end;
        let (mid, side) = (&playing.heard.mid.0[span.clone()], &playing.heard.side.0[span]);
        dispatch!(self.level, _ => self.fader.apply(mid, side, left, right));
        if playing.cursor == FRAME && !self.is_ringing() {
            self.move_dampers();
            self.fall_asleep();
        }
    }

    fn is_ringing(&self) -> bool {
        self.sources.are_ringing() || self.ambience.is_ringing() || self.room.is_ringing()
    }

    fn begin_frame(&mut self) {
        self.move_dampers();
        let Self { level, voicing, action, sources, ambience, room, .. } = self;
        let Some(playing) = &mut self.playing else { return };
        action.begin_frame();
        if sources.strings.revoice_some(voicing) {
            sources.locking.ask();
        }
        if playing.count.is_multiple_of(DAMPER_INTERVAL) {
            sources.land_dampers(action.dampers.press(sources.strings.ringing), voicing);
        }
        if playing.count.is_multiple_of(LINGER_INTERVAL) {
            sources.strings.linger(&action.dampers, LINGER_INTERVAL);
        }
        if playing.count.is_multiple_of(CULL_INTERVAL) {
            dispatch!(*level, simd => sources.cull(simd, &action.dampers));
        }
        // The first frame comes before the stroke that has woken the piano.
        if playing.count % FOLLOW_INTERVAL == 1 {
            let is_time_to_cull = playing.count % CULL_INTERVAL == 1;
            dispatch!(*level, simd => ambience.follow(simd, is_time_to_cull, sources, &action.dampers, voicing));
        }

        // The open strings and the room answer the frame before, which no stroke can change any more.
        let Playing { bridge, heard, .. } = playing;
        let (space, was_ringing) = (sources.strings.space, sources.are_ringing());
        dispatch!(*level, simd => {
            ambience.render(simd, &bridge.mid, heard);
            room.render(simd, (bridge, was_ringing), space, heard);
            *bridge = Frame::default();
        });
        dispatch!(*level, simd => {
            sources.render(simd, &action.dampers, bridge);
            heard.merge(bridge);
        });
        playing.cursor = 0;
        playing.count += 1;
    }

    /// The keys whose strings still ring, and how many resonators that takes.
    pub fn load(&self) -> (KeySet, usize) {
        (self.ringing(), self.sources.strings.mode_count())
    }

    /// Whatever was on its way when the piano fell silent has arrived by now.
    fn wake(&mut self) {
        if self.is_asleep() {
            self.action.dampers.advance(f32::MAX);
            self.action.dampers.press(KeySet::EMPTY);
            self.sources.board.silence(self.action.strokes);
            self.fader.arrive();
            let (bridge, heard) = Default::default();
            self.playing = Some(Playing { bridge, heard, cursor: FRAME, count: 0 });
        }
    }

    fn fall_asleep(&mut self) {
        self.sources.silence();
        self.ambience.silence();
        self.room.silence();
        self.playing = None;
    }
}
