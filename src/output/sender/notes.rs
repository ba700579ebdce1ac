//! Starting and ending the receiver's notes.

use super::{Remote, Sender, Touch};
use crate::clock::{SampleTime, Seconds};
use crate::output::message::{Message, controller};
use crate::output::mpe;
use crate::output::settings::Protocol;
use crate::pitch::{Cents, Key};

/// Roughly how a note fades, for finding the faintest.
const FADE_TIME: Seconds = Seconds(2.0);
const PEDAL_DOWN: u8 = 64;

impl Sender {
    /// `offset` is from equal temperament at 440 Hz.
    pub fn note_on(
        &mut self,
        key: Key,
        velocity: f32,
        offset: Cents,
        touch: Touch,
        now: SampleTime,
    ) {
        if !self.is_open() {
            return;
        }
        self.note_off(key);
        let earlier = self.sounding.contains(key).then_some(self.remotes[key]);
        let mut remote = Remote {
            key,
            is_down: true,
            is_held: true,
            velocity,
            struck_at: now,
            ..Remote::default()
        };
        match self.active.protocol {
            Protocol::Mpe => {
                remote.channel =
                    earlier.map_or_else(|| self.free_channel(now), |earlier| earlier.channel);
                remote.key = mpe::key_for(key, offset, self.active);
                // A VST3 gets a sample's bends first, and JUCE forgets a bend at a note-off.
                if self.cable.is_ending(remote.channel) {
                    self.cable.pause();
                }
            }
            Protocol::Expression => {
                self.next_id = self.next_id % i32::MAX + 1;
                remote.id = Some(self.next_id);
                // Under the pedal, a receiver may let the earlier voices of the key ring on.
                if let Some(earlier) = earlier
                    .filter(|_| self.pedals_sent[..2].iter().any(|&pedal| pedal >= PEDAL_DOWN))
                {
                    remote.earlier_ids = earlier.earlier_ids;
                    remote.earlier_ids.rotate_right(1);
                    remote.earlier_ids[0] = earlier.id;
                }
            }
            Protocol::Mts | Protocol::Off => {}
        }
        self.remotes[key] = remote;
        self.sounding.insert(key);
        let note_on =
            Message::NoteOn { channel: remote.channel, key: remote.key, velocity, id: remote.id };
        // Note expression needs a note to refer to; a bend or tuning must be there when the note starts.
        let tuned_after = remote.id.is_some();
        if tuned_after {
            self.cable.push(note_on);
        }
        self.send_pitches(&[(key, self.steps(key, offset))]);
        self.untouch(remote.channel, touch);
        self.touch(key, touch);
        if !tuned_after {
            self.cable.push(note_on);
        }
    }

    /// The channel that was released longest ago. With none left, the faintest note gives its own
    /// up, a pedalled one before a held one.
    fn free_channel(&mut self, now: SampleTime) -> u8 {
        let free = mpe::members(self.active).filter(|&channel| {
            self.sounding.iter().all(|key| self.remotes[key].channel != channel)
        });
        if let Some(channel) = free.min_by_key(|&channel| self.released[usize::from(channel)]) {
            return channel;
        }
        let claim = |key: &Key| {
            let remote = &self.remotes[*key];
            f64::from(u8::from(remote.is_held))
                + f64::from(remote.velocity)
                    * self.rate.seconds(now - remote.struck_at).fade(FADE_TIME)
        };
        let faintest =
            self.sounding.iter().min_by(|a, b| claim(a).total_cmp(&claim(b))).unwrap_or_default();
        self.cut_off(faintest);
        self.remotes[faintest].channel
    }

    /// Ends a note so that it is not heard with the next one's bend. Many receivers ignore All Sound
    /// Off on a member, so the pedal comes up for one sample too. All other notes are down, and stay.
    fn cut_off(&mut self, key: Key) {
        let (channel, sustain) = (self.remotes[key].channel, self.pedals_sent[0]);
        self.end(key);
        self.cable.pause();
        self.cable.push(Message::Control { channel, number: controller::ALL_SOUND_OFF, value: 0 });
        let pedalled = if self.active.general_midi { channel } else { 0 };
        for value in [0, sustain].into_iter().filter(|_| sustain >= PEDAL_DOWN) {
            self.cable.push(Message::Control {
                channel: pedalled,
                number: controller::SUSTAIN,
                value,
            });
            self.cable.pause();
        }
        self.cable.pause();
    }

    /// The finger has left the key, and a pedal may still hold the note. An MPE note stays down
    /// until it ends, since only a key that is down follows its channel's bend.
    pub fn lift(&mut self, key: Key) {
        self.remotes[key].is_held = false;
        if self.active.protocol != Protocol::Mpe {
            self.note_off(key);
        }
    }

    fn note_off(&mut self, key: Key) {
        let remote = &mut self.remotes[key];
        if std::mem::take(&mut remote.is_down) {
            self.cable.push(Message::NoteOff {
                channel: remote.channel,
                key: remote.key,
                id: remote.id,
            });
        }
    }

    /// The note no longer sounds.
    pub fn end(&mut self, key: Key) {
        if self.sounding.contains(key) {
            self.note_off(key);
            self.sounding.remove(key);
            self.releases += 1;
            self.released[usize::from(self.remotes[key].channel)] = self.releases;
        }
    }
}
