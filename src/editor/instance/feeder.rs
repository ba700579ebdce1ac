//! The audio thread's side of the editor, with no lock.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::queues::{EngineEnds, connect};
use super::shared::{Request, Shared};
use crate::clock::{SampleTime, Seconds};
use crate::instrument::{Address, Checkpoint, EDITOR_CHANNEL, Event, Instrument, Traffic};
use crate::output::{EspStatus, Sink};
use crate::pitch::{Cents, PerKey};
use crate::tuning::TuningSettings;

const WAKE_INTERVAL: Seconds = Seconds(0.5);
/// Below this peak, -60 dB, the meter and the spectrum have nothing to show.
const QUIET: f32 = 1e-3;

/// The smallest change of pitch that shows.
const VISIBLE: Cents = Cents(0.05);

/// All that can change on the screen while nothing is heard.
type Stillness = (u64, u64, PerKey<Option<i32>>, TuningSettings, Traffic, EspStatus);

pub(crate) struct Feeder {
    pub shared: Arc<Shared>,
    ends: EngineEnds,
    /// The host's tunings, while the editor's music plays with its own.
    kept: Box<Checkpoint>,
    /// All the time that has been played, which no reset turns back.
    pub(super) clock: Seconds,
    /// When the last snapshot was due, the peak since, and what it said if it was still.
    looked_at: SampleTime,
    peak: f32,
    shown_still: Option<Stillness>,
    woke_at: SampleTime,
}

impl Feeder {
    pub const SNAPSHOT_INTERVAL: Seconds = Seconds(1.0 / 60.0);

    pub fn new() -> Self {
        let (shared, ends) = connect();
        Self {
            shared,
            ends,
            kept: Box::default(),
            clock: Seconds::default(),
            looked_at: 0,
            peak: 0.0,
            shown_still: None,
            woke_at: 0,
        }
    }

    /// Before a block: gives the instrument new tables, and the editor's notes and wishes.
    /// Returns whether one of those was Panic.
    pub fn deliver(&mut self, instrument: &mut Instrument) -> bool {
        if self.ends.tables.update() {
            instrument.swap_tables(self.ends.tables.output_buffer_mut());
        }
        if self.shared.take(Request::Restart) {
            instrument.restart();
        }
        instrument.set_comparing(self.shared.is_comparing.load(Ordering::Relaxed));
        if self.ends.audition.updated() {
            self.ends.audition.output_buffer_mut().stop(instrument, &self.kept);
            self.ends.audition.update();
        }
        while let Ok(event) = self.ends.events.pop() {
            self.play(instrument, event);
        }
        let panics = self.shared.take(Request::Panic);
        if self.shared.take(Request::LetGo) || panics {
            self.ends.audition.output_buffer_mut().stop(instrument, &self.kept);
            instrument.handle(Event::LetGo);
            instrument.handle(Event::NoteOff(Address {
                channel: Some(EDITOR_CHANNEL),
                ..Address::default()
            }));
            self.shown_still = None;
        }
        if panics {
            instrument.panic();
        }
        panics
    }

    /// For an event that no host has a say in.
    pub fn play(&mut self, instrument: &mut Instrument, event: Event) {
        if let Some(fitted) = instrument.fitted(event) {
            self.record(fitted);
        }
        instrument.handle(event);
        self.shown_still = None;
    }

    #[cfg(any(test, target_family = "wasm"))]
    pub fn is_playing(&self) -> bool {
        self.ends.audition.output_buffer().position().is_some()
    }

    /// As [`Instrument::render`], with the editor's music.
    pub fn render(
        &mut self,
        instrument: &mut Instrument,
        left: &mut [f32],
        right: &mut [f32],
        sink: &mut impl Sink,
    ) {
        self.clock.0 += instrument.rate().seconds(left.len() as u64).0;
        let (audition, manner) = (self.ends.audition.output_buffer_mut(), self.ends.manner.read());
        audition.render((instrument, &mut self.kept), manner, [left, right], sink);
    }

    /// Keeps what a player does, in case they want it.
    pub fn record(&self, event: Event) {
        self.shared.take.record(self.clock, event);
    }

    /// After a block: shows an open editor what has changed.
    pub fn report(
        &mut self,
        instrument: &Instrument,
        left: &[f32],
        right: &[f32],
        esp: impl FnOnce() -> EspStatus,
    ) {
        if !self.shared.is_open() {
            self.shown_still = None;
            return;
        }
        self.wake_now_and_then(instrument);
        if !instrument.is_silent() {
            self.listen(left, right);
        }
        if instrument.now().abs_diff(self.looked_at)
            < instrument.rate().samples(Self::SNAPSHOT_INTERVAL)
        {
            return;
        }
        self.looked_at = instrument.now();
        let (tuner, esp, position) =
            (instrument.tuner(), esp(), self.ends.audition.output_buffer_mut().position());
        let is_quiet = std::mem::take(&mut self.peak) < QUIET;
        let place = |key| {
            tuner.sounding().contains(key).then(|| (tuner.offset(key).0 / VISIBLE.0).round() as i32)
        };
        let still = (is_quiet && position.is_none()).then(|| {
            (
                tuner.layout_count(),
                instrument.presses().0,
                PerKey::from_fn(place),
                *tuner.settings(),
                Traffic::of(instrument),
                esp,
            )
        });
        if still.is_none() || still != self.shown_still {
            let snapshot = self.ends.snapshots.input_buffer_mut();
            snapshot.fill(instrument);
            (snapshot.esp, snapshot.is_silent, snapshot.position) = (esp, is_quiet, position);
            self.ends.snapshots.publish();
            self.shared.repaint();
        }
        self.shown_still = still;
    }

    /// Only in a frame does the editor notice that the host has hidden it. It cannot ask for these
    /// frames itself: the window library keeps a timer for each request, so the rate would never fall.
    fn wake_now_and_then(&mut self, instrument: &Instrument) {
        if instrument.now().abs_diff(self.woke_at) >= instrument.rate().samples(WAKE_INTERVAL) {
            self.woke_at = instrument.now();
            if self.shared.leaves_something_on.load(Ordering::Relaxed) {
                self.shared.repaint();
            }
        }
    }

    fn listen(&mut self, left: &[f32], right: &[f32]) {
        for (samples, meter) in [left, right].into_iter().zip(&self.shared.peaks) {
            let peak = samples.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
            meter.fetch_max(peak, Ordering::Relaxed);
            self.peak = self.peak.max(peak);
        }
        self.ends.send_audio(left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)));
    }
}
