//! MTS-ESP on the audio thread: keeping the role, and passing tunings in and out.

use crate::clock::{SampleTime, Seconds};
use crate::instrument::{Event, Instrument};
use crate::output::{EspLink, EspRole};
use crate::pitch::{Cents, Hertz, Key, KeySet, PerKey};

/// How often a role that could not be had is asked for again.
const RETRY_INTERVAL: Seconds = Seconds(1.0);

/// How long a released key keeps its pitch, so that its tail does not bend.
const TAIL: Seconds = Seconds(2.0);
/// How often the keys that do not sound are brought up to date.
const REFRESH_INTERVAL: Seconds = Seconds(0.01);

#[derive(Default)]
pub struct EspDriver {
    /// The role last asked for, and when.
    asked: Option<(EspRole, SampleTime)>,
    /// The master's tuning as the instrument last heard of it; the outer `None` is for not yet.
    borrowed: Option<Option<PerKey<u64>>>,
    /// The silent keys and the period, as the clients know them.
    described: Option<(KeySet, Cents)>,
    /// What the clients have been told, and when all of it was last worked out.
    published: PerKey<Hertz>,
    refreshed_at: Option<SampleTime>,
    last_sounded: PerKey<Option<SampleTime>>,
}

impl EspDriver {
    /// Before a block. `ask` has the link connected off the audio thread.
    pub fn listen(&mut self, instrument: &mut Instrument, link: &EspLink, ask: impl FnOnce()) {
        let (wanted, now) = (instrument.output_settings().esp, instrument.now());
        link.notice_loss();
        let is_waiting = self.asked.is_some_and(|(role, at)| {
            role == wanted && now - at < instrument.rate().samples(RETRY_INTERVAL)
        });
        if link.role() != wanted && !is_waiting {
            self.asked = Some((wanted, now));
            ask();
        }
        self.borrow(&instrument.channels(), instrument, link);
    }

    /// Before an event. A master may have a table for each channel.
    pub fn expect(&mut self, event: Event, instrument: &mut Instrument, link: &EspLink) {
        if let (Event::NoteOn { channel, key, .. }, EspRole::Client) = (event, link.role()) {
            let mut channels = instrument.channels();
            channels[key] = channel;
            self.borrow(&channels, instrument, link);
        }
    }

    fn borrow(&mut self, channels: &PerKey<u8>, instrument: &mut Instrument, link: &EspLink) {
        let is_client = instrument.output_settings().esp == EspRole::Client;
        let tuning = link.master_tuning(channels).filter(|_| is_client);
        // As bits, since a filtered key is not a number, and so never equal to itself.
        let bits = tuning.map(|tuning| PerKey(tuning.0.map(|pitch| pitch.0.to_bits())));
        if self.borrowed.replace(bits) != Some(bits) {
            instrument.borrow_anchors(tuning.as_ref());
        }
    }

    /// After a block. A silent key has the pitch that it would be struck at, for clients that only
    /// look then. The wheel is left out, since clients get their own.
    pub fn publish(&mut self, instrument: &Instrument, link: &EspLink) {
        if link.role() != EspRole::Master {
            (self.refreshed_at, self.described) = (None, None);
            return;
        }
        let (tuner, now) = (instrument.tuner(), instrument.now());
        let is_within = |span: Seconds, since: Option<SampleTime>| {
            since.is_some_and(|since| now.abs_diff(since) < instrument.rate().samples(span))
        };
        if !is_within(REFRESH_INTERVAL, self.refreshed_at) {
            self.refreshed_at = Some(now);
            let (silent, period) = (tuner.silent_keys(), tuner.period());
            if self.described.replace((silent, period)) != self.described {
                link.describe(silent, period.ratio());
            }
            for key in Key::all().filter(|&key| !is_within(TAIL, self.last_sounded[key])) {
                self.published[key] = key.hertz_at(tuner.present_offset(key) - tuner.shift(key));
            }
        } else if tuner.sounding().is_empty() {
            return;
        }
        for key in tuner.sounding().iter() {
            (self.published[key], self.last_sounded[key]) =
                (key.hertz_at(tuner.offset(key) - tuner.shift(key)), Some(now));
        }
        link.publish(&self.published);
    }
}
