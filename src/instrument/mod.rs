//! Events in, through keys and pedals and the tuner, to the piano and the outputs, on the sample clock.

mod dispatch;
mod input;
mod playback;
mod settings;
mod snapshot;
mod thru;

pub(crate) use input::checkpoint::Checkpoint;
pub(crate) use input::drums::DrumMap;
pub use input::event::{Address, Event};
pub(crate) use input::event::{CHANNELS, EDITOR_CHANNEL, PORTS, first_channel};
pub(crate) use playback::audition::Audition;
pub use playback::pieces::Piece;
pub use playback::player::{Performance, Player};
pub use settings::{Control, MpeInput, Settings};
pub(crate) use snapshot::{Snapshot, SpringView, Traffic};

use crate::choice::is_on;
use crate::clock::{SampleRate, SampleTime};
use crate::output::{OutputSettings, Sender, Sink, controller};
use crate::piano::{Piano, PianoControl};
use crate::pitch::{Cents, Hertz, Key, KeySet, PerKey};
use crate::tuning::{Tables, Tuner};
use input::keyboard::Keyboard;
use thru::Touches;

/// The latest stroke of a key.
#[derive(Clone, Copy, Debug, Default)]
struct Stroke {
    velocity: f32,
    at: SampleTime,
    /// How fast it will come up, if the player has said.
    release_speed: Option<f32>,
}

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
    keyboard: Keyboard,
    mpe_input: MpeInput,
    follows_volume: bool,
    touches: Touches,
    strokes: PerKey<Stroke>,
    /// Pressed at this sample; they are struck once the tuner has seen them all.
    pending: KeySet,
    /// Each channel's pedals when the transport stopped, until one is moved.
    paused_pedals: [[f32; 3]; 16],
    /// How many keys have been pressed, and the latest.
    presses: (u64, Key),
    /// How many events have come from outside the editor, and the latest.
    arrivals: (u64, Option<Event>),
    tuner: Tuner,
    /// The tuner's layout that the piano was last strung for.
    strung_for: Option<u64>,
    /// When the piano was last given every pitch; `None` after an event that may have moved one.
    tuned_at: Option<SampleTime>,
    piano: Piano,
    sender: Sender,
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
            keyboard: Keyboard::for_settings(rate, settings),
            mpe_input: settings.mpe_input,
            follows_volume: settings.follows_volume,
            touches: Touches::default(),
            strokes: PerKey::default(),
            pending: KeySet::EMPTY,
            paused_pedals: Default::default(),
            presses: (0, Key::C4),
            arrivals: (0, None),
            tuner,
            strung_for: None,
            tuned_at: None,
            piano,
            sender: Sender::new(rate, settings.output),
        }
    }

    /// Takes the place of an instrument at another sample rate. It ends the notes that the other
    /// sent, and keeps what that had been set up for.
    pub(crate) fn succeed(&mut self, mut earlier: Self) {
        self.sender.succeed(earlier.sender);
        self.tuner.succeed(&earlier.tuner);
        let (bends, inherited) = (&mut self.keyboard.bends, &mut earlier.keyboard.bends);
        std::mem::swap(&mut bends.song_state, &mut inherited.song_state);
        if self.mpe_input == earlier.mpe_input {
            inherited.channels.bend_range = bends.channels.bend_range;
            std::mem::swap(&mut bends.channels, &mut inherited.channels);
        }
        self.keyboard.reset();
        self.keyboard.hand_over_arrivals(&mut self.tuner);
    }

    /// Falls silent at once, and starts again. It keeps only what a sender sets up once: zones,
    /// bend ranges, tunings and volumes.
    pub fn reset(&mut self) {
        (self.now, self.pending) = (0, KeySet::EMPTY);
        self.paused_pedals = Default::default();
        (self.tuned_at, self.touches) = (None, Touches::default());
        self.keyboard.reset();
        self.tuner.reset();
        self.keyboard.hand_over_arrivals(&mut self.tuner);
        self.piano.reset();
        self.sender.reset();
    }

    /// Undoes drift, memory and cues, and repeats the outputs' set-up.
    pub fn restart(&mut self) {
        self.tuner.restart();
        self.rewind();
    }

    /// For when the transport starts afresh: the same, but key switches pressed while it stood hold.
    pub(crate) fn rewind(&mut self) {
        self.tuner.rewind();
        self.piano.restart();
        self.paused_pedals = Default::default();
        self.resume();
    }

    /// For when the transport goes on from where it was paused.
    pub(crate) fn resume(&mut self) {
        self.sender.set_up();
        let pedals = self.paused_pedals;
        self.move_pedals(pedals, |depth| depth);
    }

    /// Ends the notes that other instruments are playing for us.
    pub fn stop(&mut self) {
        self.sender.end_notes();
    }

    /// For when the transport stops: the same, and lifts the pedals, which not every host does.
    pub(crate) fn pause(&mut self) {
        self.stop();
        let pedals = std::array::from_fn(|channel| self.keyboard.pedals_of(channel as u8));
        self.move_pedals(pedals, |_| 0.0);
        self.paused_pedals = pedals;
    }

    /// Gives a new depth to each of these pedals that is down.
    fn move_pedals(&mut self, pedals: [[f32; 3]; 16], new_depth: fn(f32) -> f32) {
        let arrivals = self.arrivals;
        for (channel, depths) in (0..).zip(pedals) {
            for (number, depth) in controller::PEDALS.into_iter().zip(depths) {
                if depth > 0.0 {
                    self.handle(Event::Control { channel, number, value: new_depth(depth) });
                }
            }
        }
        self.arrivals = arrivals;
    }

    /// While the host takes no events, none are made for it.
    pub(crate) fn set_connected(&mut self, is_connected: bool) {
        self.sender.is_connected = is_connected;
    }

    /// Silences every note, ours and other instruments', lifts all pedals, and forgets the
    /// tunings and volumes that have come in.
    pub(crate) fn panic(&mut self) {
        let arrivals = self.arrivals;
        for channel in 0..CHANNELS as u8 {
            self.handle(Event::Control {
                channel,
                number: controller::RESET_CONTROLLERS,
                value: 0.0,
            });
        }
        self.handle(Event::Choke(Address::default()));
        Key::all().for_each(|key| self.piano.choke(key));
        self.forget_song_state();
        self.sender.end_notes();
        self.sender.pass_control(controller::ALL_SOUND_OFF, 0);
        self.arrivals = arrivals;
    }

    /// Plays equal temperament, while the tuner goes on unheard.
    pub(crate) fn set_comparing(&mut self, is_comparing: bool) {
        if self.tuner.set_comparing(is_comparing) {
            self.tuned_at = None;
        }
    }

    /// While the transport stands, key switches prepare the next take.
    pub(crate) fn set_standing(&mut self, is_standing: bool) {
        self.tuner.set_arming(is_standing);
    }

    /// `value` is in the parameter's unit, and within its range.
    pub fn set(&mut self, control: Control, value: f64) {
        match control {
            Control::Tuning(control) => self.tuner.set(control, value),
            Control::Piano(control) => self.piano.set(control, value),
            Control::Output(control) => self.sender.settings.set(control, value),
            Control::BendRange => {
                self.keyboard.bends.channels.bend_range = Cents::semitones(1) * value;
                self.tuned_at = None;
            }
            Control::MpeInput => {
                let input = MpeInput::from_value(value);
                if std::mem::replace(&mut self.mpe_input, input) != input {
                    self.keyboard.bends.channels.assume(input);
                    self.keyboard.hand_over_arrivals(&mut self.tuner);
                    self.tuned_at = None;
                }
            }
            Control::Volume => {
                self.follows_volume = is_on(value);
                self.follow_volume();
            }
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
        if self.keyboard.rest_wheels(self.now) {
            self.keyboard.hand_over_arrivals(&mut self.tuner);
        }
        self.tuner.settle();
        self.sender.prepare();
        let starts_frame =
            self.piano.is_between_frames() && !(self.piano.is_asleep() && self.pending.is_empty());
        let retunes =
            starts_frame && self.tuned_at.is_none_or(|time| self.tuner.has_moved_since(time));
        if retunes || !self.pending.is_empty() {
            self.restring();
            self.tuned_at = if retunes { Some(self.now) } else { None };
            let keys = if retunes { self.tuner.sounding() } else { self.pending };
            keys.iter().for_each(|key| self.piano.tune(key, self.pitch(key)));
        }
        if !self.pending.is_empty() {
            // A stop has lifted the receiver's pedals, though ours may still be down.
            self.sender.set_pedals(self.keyboard.pedals());
        }
        for key in std::mem::take(&mut self.pending).iter() {
            let (velocity, touch) = (self.strokes[key].velocity, self.touch(key));
            self.piano.set_gain(key, self.gain(key));
            self.piano.strike(key, velocity);
            self.sender.note_on(key, velocity, self.offset(key), touch, self.now);
        }
        self.sender
            .follow(self.now, |key| self.tuner.offset(key) + self.keyboard.bends.on_top(key));
    }

    /// The next sample at which there is work to do with no event to cause it.
    fn due(&self) -> Option<SampleTime> {
        self.sender.due_after(self.now).into_iter().chain(self.keyboard.bends.rests_at).min()
    }

    fn restring(&mut self) {
        if self.strung_for.replace(self.tuner.layout_count()) != self.strung_for {
            for key in Key::all() {
                let offset = self.tuner.static_offset(key);
                self.piano.restring(
                    key,
                    self.tuner.string(key),
                    offset.map_or(Hertz(0.0), |offset| key.hertz_at(offset)),
                );
            }
        }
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
        self.presses
    }

    /// The bend that a channel gives its note on a key.
    pub(crate) fn sent_bend(&self, channel: u8, key: Key) -> Cents {
        self.keyboard.bends.sent(channel, key)
    }

    /// The offset from equal temperament at 440 Hz that a key's note arrived with.
    pub(crate) fn arrived(&self, key: Key) -> Cents {
        let arrival = self.keyboard.bends.arrival(key);
        arrival.given.unwrap_or_default() + arrival.shift
    }

    /// The channel that last played each key.
    pub(crate) fn channels(&self) -> PerKey<u8> {
        PerKey::from_fn(|key| self.keyboard.bends.channel(key))
    }

    pub(crate) fn output_settings(&self) -> OutputSettings {
        self.sender.settings
    }

    /// A sounding key's offset from equal temperament at 440 Hz, with the pitch wheel.
    pub fn offset(&self, key: Key) -> Cents {
        self.tuner.offset(key) + self.keyboard.bends.on_top(key)
    }

    /// The first partial of a sounding key.
    pub fn pitch(&self, key: Key) -> Hertz {
        key.hertz_at(self.offset(key))
    }

    /// Whether the piano is silent, and will be until a key is struck or released.
    pub fn is_silent(&self) -> bool {
        self.piano.is_asleep() && self.pending.is_empty()
    }

    /// The keys whose strings still ring, and how many resonators that takes.
    pub fn load(&self) -> (KeySet, usize) {
        self.piano.load()
    }
}
