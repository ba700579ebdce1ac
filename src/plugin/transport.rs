//! Following the host's transport, so that every pass over a piece is the same.

use super::outlet::to_midi;
use crate::instrument::{Checkpoint, DrumMap, Event, Instrument};
use crate::output::controller;

/// Seconds. Hosts roll on a little after Stop, and step back for their latency.
const PAUSE_SLACK: f64 = 0.25;
/// A position worked out from beats slips when the tempo changes.
const JUMP_SLACK: f64 = 0.1;
const USUAL_TEMPO: f64 = 120.0;

/// The host's transport, with as much of its place in the song as it tells.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transport {
    pub is_playing: bool,
    pub seconds: Option<f64>,
    pub beats: Option<f64>,
    /// Beats in a minute.
    pub tempo: Option<f64>,
}

impl Transport {
    /// The seconds since an earlier place. A host may work one measure out from the other at the
    /// present tempo, so only a move in both is real.
    fn since(self, earlier: Self) -> f64 {
        let seconds_a_beat = 60.0 / self.tempo.unwrap_or(USUAL_TEMPO);
        let by_time = self.seconds.zip(earlier.seconds).map(|(now, then)| now - then);
        let by_beats =
            self.beats.zip(earlier.beats).map(|(now, then)| (now - then) * seconds_a_beat);
        let least = by_time.into_iter().chain(by_beats).min_by(|a, b| a.abs().total_cmp(&b.abs()));
        least.unwrap_or(0.0)
    }
}

#[derive(Default)]
pub struct Follower {
    is_playing: bool,
    /// Where this pass began, and where its latest block did.
    pass: Option<(Transport, Transport)>,
    /// Where the song first set a tuning or a volume, and what there was before.
    before_song: Option<Transport>,
    checkpoint: Box<Checkpoint>,
    drums: DrumMap,
    /// Where the song first changed the drums. `None` if it was not the song that did.
    drums_since: Option<Transport>,
}

impl Follower {
    /// After a reset, whatever plays next is a new pass.
    pub fn reset(&mut self) {
        self.is_playing = false;
        self.pass = None;
    }

    /// Gives every channel back to the piano.
    pub fn forget_drums(&mut self) {
        self.drums = DrumMap::default();
        self.drums_since = None;
    }

    /// Starting anywhere but where it paused, or jumping back as a loop does, undoes drift and cues.
    pub fn follow(&mut self, now: Transport, instrument: &mut Instrument) {
        let was_playing = std::mem::replace(&mut self.is_playing, now.is_playing);
        instrument.set_standing(!now.is_playing);
        if !now.is_playing {
            if was_playing {
                instrument.pause();
            }
            return;
        }
        let goes_on = |&(start, last): &(Transport, Transport)| match was_playing {
            true => now.since(last) > -JUMP_SLACK,
            false => now.since(last).abs() < PAUSE_SLACK && now.since(start) > 0.0,
        };
        let pass = self.pass.filter(goes_on);
        self.pass = Some((pass.map_or(now, |(start, _)| start), now));
        match pass {
            Some(_) if was_playing => {}
            Some(_) => instrument.resume(),
            None => {
                // What the song is about to send again must not be there early.
                if self.before_song.take_if(|first| now.since(*first) <= 0.0).is_some() {
                    instrument.restore(&self.checkpoint);
                }
                instrument.rewind();
            }
        }
        let has_drums_of_song = self.drums_since.is_some_and(|first| now.since(first) > 0.0);
        if (pass.is_none() || !was_playing) && !has_drums_of_song {
            self.forget_drums();
        }
    }

    /// Where the song is, while it plays.
    fn place(&self) -> Option<Transport> {
        self.pass.filter(|_| self.is_playing).map(|(_, now)| now)
    }

    fn change_drums(&mut self, change: impl FnOnce(&mut DrumMap)) {
        let before = self.drums;
        change(&mut self.drums);
        if (0..16).any(|channel| self.drums.has_drums(channel) != before.has_drums(channel)) {
            self.drums_since = self.place().map(|now| self.drums_since.unwrap_or(now));
        }
    }

    /// Before a message's events are handled.
    pub fn expect_sysex(&mut self, message: &[u8]) {
        self.change_drums(|drums| drums.follow_sysex(message));
    }

    /// Before an event is handled. Returns false for a drum's note.
    pub fn admit(&mut self, event: Event, instrument: &Instrument) -> bool {
        match event {
            Event::NoteOn { channel, .. } => return !self.drums.has_drums(channel),
            Event::Control { channel, number: number @ controller::BANK, value } => {
                self.change_drums(|drums| drums.follow_control(channel, number, to_midi(value)));
            }
            _ => {}
        }
        match self.place() {
            Some(_) if !event.is_lasting() || self.before_song.is_some() => {}
            Some(now) => {
                self.before_song = Some(now);
                instrument.save_checkpoint(&mut self.checkpoint);
            }
            None => self.checkpoint.follow(event),
        }
        true
    }
}
