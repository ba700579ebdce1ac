//! Events in, through keys and pedals and the tuner, to the piano and the outputs, on the sample clock.
//!
//! ```text
//!            dispatch                         settle              render
//! event ─▶ input/keyboard ─▶ strokes ─▶ tuner ──────┬─▶ piano ──────────▶ audio
//!                └─▶ thru (controllers) ────────────┴─▶ sender ─────────▶ MPE, MTS, …
//! ```
//!
//! `transport` is what a host's start and stop do, `snapshot` what the editor sees, and `playback/`
//! plays music with no host.

mod activity;
mod dispatch;
mod input;
mod playback;
mod retuning;
mod settings;
mod snapshot;
mod strokes;
mod thru;
mod transport;

pub(crate) use activity::Recent;
pub(crate) use input::checkpoint::Checkpoint;
pub(crate) use input::drums::DrumMap;
pub use input::event::{Address, Event};
pub(crate) use input::event::{CHANNELS, EDITOR_CHANNEL, PORTS, first_channel};
pub use input::fit::{Fit, FitControl};
pub(crate) use input::sysex::Sysex;
pub(crate) use playback::audition::{Audition, Manner, Programme};
pub use playback::mix::Role;
pub(crate) use playback::mix::{Level, Membership, Mix};
pub use playback::pieces::Piece;
pub use playback::player::{Performance, Player};
pub(crate) use playback::take::Take;
pub use settings::{Control, MpeInput, Settings};
pub(crate) use snapshot::{Snapshot, SpringView, Traffic};

use crate::choice::is_on;
use crate::clock::{SampleRate, SampleTime};
use crate::output::{OutputSettings, Sender, Sink};
use crate::piano::{Piano, PianoControl};
use crate::pitch::{Cents, Hertz, Key, KeySet, PerKey};
use crate::tuning::{Tables, Tuner};
use activity::Activity;
use input::fit::Fitter;
use input::keyboard::Keyboard;
use retuning::Retuning;
use strokes::{Striker, Strokes};
use thru::Touches;
use transport::PausedPedals;

/// The engine that the plugin, the command line and the tests all run.
///
/// Events and settings act at the sample that [`Instrument::render`] has reached. Nothing
/// allocates after [`Instrument::new`].
///
/// ```
/// use springwire::{clock::SampleRate, instrument::Event, output::Discard, params::Patch, pitch::Key};
///
/// let mut instrument = Patch::default().instrument(SampleRate(48_000.0));
/// let third = Key::parse("E4").unwrap();
/// instrument.handle(Event::press(Key::C4, 80));
/// instrument.handle(Event::press(third, 80));
/// let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
/// instrument.render(&mut left, &mut right, &mut Discard);
/// let width = instrument.pitch(third).above(instrument.pitch(Key::C4));
/// assert!((width.0 - 387.0).abs() < 1.0);
/// ```
#[derive(Debug)]
pub struct Instrument {
    rate: SampleRate,
    now: SampleTime,
    fitter: Fitter,
    keyboard: Keyboard,
    strokes: Strokes,
    tuner: Tuner,
    retuning: Retuning,
    piano: Piano,
    sender: Sender,
    touches: Touches,
    paused_pedals: PausedPedals,
    activity: Activity,
}

fn gain_of(keyboard: &Keyboard, striker: Striker) -> f32 {
    keyboard.gain(striker.channel) * striker.level
}

impl Instrument {
    pub fn new(rate: SampleRate, settings: &Settings, tables: Box<Tables>) -> Self {
        let piano = Piano::new(rate, settings.voicing);
        let mut tuner = Tuner::new(rate, settings.tuning, tables);
        tuner.set_inharmonicity(piano.inharmonicity());
        tuner.reset();
        Self {
            rate,
            now: 0,
            fitter: Fitter::new(settings.fit),
            keyboard: Keyboard::for_settings(rate, settings),
            strokes: Strokes::default(),
            tuner,
            retuning: Retuning::default(),
            piano,
            sender: Sender::new(rate, settings.output),
            touches: Touches::default(),
            paused_pedals: PausedPedals::default(),
            activity: Activity::default(),
        }
    }

    /// Plays equal temperament, while the tuner goes on unheard.
    pub(crate) fn set_comparing(&mut self, is_comparing: bool) {
        if self.tuner.set_comparing(is_comparing) {
            self.piano.set_ordinary(is_comparing);
            self.retuning.ask();
        }
    }

    /// For notes from a host, which may have mended their overlaps by halves.
    pub(crate) fn set_hosted(&mut self) {
        self.keyboard.is_hosted = true;
    }

    /// While the host takes no events, none are made for it.
    pub(crate) fn set_connected(&mut self, is_connected: bool) {
        self.sender.is_connected = is_connected;
    }

    /// `value` is in the parameter's unit, and within its range.
    pub fn set(&mut self, control: Control, value: f64) {
        match control {
            Control::Tuning(control) => self.tuner.set(control, value),
            Control::Piano(control) => self.piano.set(control, value),
            Control::Output(control) => self.sender.settings.set(control, value),
            Control::BendRange => {
                self.keyboard.set_bend_range(Cents::semitones(1) * value);
                self.retuning.ask();
            }
            Control::MpeInput => {
                if self.keyboard.set_mpe_input(MpeInput::from_value(value)) {
                    self.keyboard.hand_over_arrivals(&mut self.tuner);
                    self.retuning.ask();
                }
            }
            Control::Volume => {
                self.keyboard.set_follows_volume(is_on(value));
                self.follow_volume();
            }
            Control::Fit(control) => self.fitter.fit.set(control, value),
        }
        if control == Control::Piano(PianoControl::Inharmonicity) {
            self.tuner.set_inharmonicity(self.piano.inharmonicity());
        }
    }

    /// Exchanges the tables for the caller's, so that the old ones can be dropped elsewhere.
    pub fn swap_tables(&mut self, tables: &mut Box<Tables>) {
        self.tuner.swap_tables(tables);
    }

    /// Pitches from another program, which replace scale, stretch and concert pitch until `None`
    /// is given. A key whose pitch is not a number is silent.
    pub fn borrow_anchors(&mut self, pitches: Option<&PerKey<Hertz>>) {
        self.tuner.borrow_anchors(
            pitches.map(|pitches| PerKey::from_fn(|key| pitches[key].above(key.hertz()))),
        );
    }

    /// Gives a key that has just been pressed an offset from equal temperament at 440 Hz, in place
    /// of the tuner's. The note keeps it, and the wheel goes on top.
    pub fn fix_pitch(&mut self, key: Key, offset: Cents) {
        self.tuner.fix(key, offset);
    }

    /// Gives the notes of this sample their pitches and strikes them. Rendering does so by itself;
    /// call it to read pitches before that.
    pub fn settle(&mut self) {
        while let Some(end) = self.keyboard.take_overdue(self.now) {
            self.dispatch(end);
        }
        if self.keyboard.rest_wheels(self.now) {
            self.keyboard.hand_over_arrivals(&mut self.tuner);
        }
        self.tuner.settle();
        self.sender.prepare();
        self.tune_piano();
        self.strike_pending();
        self.sender.follow(self.now, |key| self.tuner.offset(key) + self.keyboard.on_top(key));
    }

    /// New notes get their pitches at once, and the others between the piano's frames.
    fn tune_piano(&mut self) {
        let starts_frame = self.piano.is_between_frames() && !self.is_silent();
        let keys = if starts_frame && self.retuning.is_needed(&self.tuner) {
            self.retuning.done(self.now);
            self.tuner.sounding()
        } else if !self.strokes.pending().is_empty() {
            self.retuning.ask();
            self.strokes.pending()
        } else {
            return;
        };
        self.retuning.restring(&mut self.piano, &self.tuner);
        keys.iter().for_each(|key| self.piano.tune(key, self.pitch(key)));
    }

    fn strike_pending(&mut self) {
        let pending = self.strokes.take_pending();
        if !pending.is_empty() {
            // A stop has lifted the receiver's pedals, though ours may still be down.
            self.sender.set_pedals(self.keyboard.pedals());
        }
        for key in pending.iter() {
            let stroke = self.strokes.of(key);
            if stroke.striker.level == 0.0 {
                continue;
            }
            self.piano.set_gain(key, self.gain(key));
            self.piano.strike(key, stroke.velocity, gain_of(&self.keyboard, stroke.striker));
            // In General MIDI a note's level goes with the square of its velocity.
            let velocity = stroke.velocity * stroke.striker.level.sqrt();
            self.sender.note_on(key, velocity, self.offset(key), self.touch(key), self.now);
        }
    }

    /// The volume of a key's strings, from 0 to 1.
    fn gain(&self, key: Key) -> f32 {
        self.strokes.of(key).gain(|striker| gain_of(&self.keyboard, striker))
    }

    /// The next sample at which there is work to do with no event to cause it.
    fn due(&self) -> Option<SampleTime> {
        self.sender.due_after(self.now).into_iter().chain(self.keyboard.due()).min()
    }

    /// Fills two channels of the same length, and gives the outputs' messages to `sink`.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32], sink: &mut impl Sink) {
        let (length, mut done) = (left.len().min(right.len()), 0);
        while done < length {
            self.settle();
            self.sender.flush(self.now, sink);
            let until_due = self.due().map_or(usize::MAX, |due| (due - self.now) as usize);
            let span = (length - done).min(self.piano.samples_available()).min(until_due);
            self.piano.render(&mut left[done..][..span], &mut right[done..][..span]);
            done += span;
            self.now += span as SampleTime;
            self.tuner.advance_to(self.now);
        }
    }

    /// Lets time pass for the tuner and the outputs alone. The piano should be switched off.
    pub fn skip_to(&mut self, time: SampleTime, sink: &mut impl Sink) {
        while self.now < time {
            self.settle();
            self.sender.flush(self.now, sink);
            self.now = self.due().map_or(time, |due| due.min(time));
            self.tuner.advance_to(self.now);
        }
    }

    pub fn rate(&self) -> SampleRate {
        self.rate
    }

    pub fn now(&self) -> SampleTime {
        self.now
    }

    pub fn tuner(&self) -> &Tuner {
        &self.tuner
    }

    /// How many keys have been pressed, and the latest, even if it made no sound.
    pub(crate) fn presses(&self) -> (u64, Key) {
        self.activity.presses
    }

    /// What [`Self::handle`] would make of an event, for the player's keyboard.
    pub(crate) fn fitted(&self, event: Event) -> Option<Event> {
        self.fitter.fitted(event, self.keyboard.held())
    }

    /// The bend that a channel gives its note on a key.
    pub(crate) fn sent_bend(&self, channel: u8, key: Key) -> Cents {
        self.keyboard.sent_bend(channel, key)
    }

    /// The offset from equal temperament at 440 Hz that a key's note arrived with.
    pub(crate) fn arrived(&self, key: Key) -> Cents {
        let arrival = self.keyboard.arrival(key);
        arrival.given.unwrap_or_default() + arrival.shift
    }

    /// The channel that last played each key.
    pub(crate) fn channels(&self) -> PerKey<u8> {
        PerKey::from_fn(|key| self.keyboard.channel_of(key))
    }

    pub(crate) fn output_settings(&self) -> OutputSettings {
        self.sender.settings
    }

    /// A sounding key's offset from equal temperament at 440 Hz, with the pitch wheel.
    pub fn offset(&self, key: Key) -> Cents {
        self.tuner.offset(key) + self.keyboard.on_top(key)
    }

    /// The first partial of a sounding key.
    pub fn pitch(&self, key: Key) -> Hertz {
        key.hertz_at(self.offset(key))
    }

    /// Whether the piano is silent, and will be until a key is struck or released.
    pub fn is_silent(&self) -> bool {
        self.piano.is_asleep() && self.strokes.pending().is_empty()
    }

    /// The keys whose strings still ring, and how many resonators that takes.
    pub fn load(&self) -> (KeySet, usize) {
        self.piano.load()
    }
}
