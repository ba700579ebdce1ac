//! Playing with the mouse: which keys it holds, latches and drags.

use egui::{Response, Ui};

use super::fingers::Fingers;
use crate::instrument::{Address, EDITOR_CHANNEL, Event, Snapshot};
use crate::pitch::{Cents, Key, KeySet, PerKey};

pub const MEZZO_FORTE: f32 = 84.0 / 127.0;

/// The views say what should sound in each frame, and the difference is sent. A full queue only delays it.
#[derive(Default)]
pub struct MouseNotes {
    pub fingers: Fingers,
    pub is_latching: bool,
    pub latched: KeySet,
    /// In this frame.
    pressed: KeySet,
    velocities: PerKey<f32>,
    pub wants_new_stroke: bool,
    pub grabbed: Option<(Key, Cents)>,
    pub wants_drift_reset: bool,
    sent: KeySet,
    sent_grab: Option<(Key, Cents)>,
    /// Latched keys that the instrument was seen to hold.
    confirmed: KeySet,
}

impl MouseNotes {
    /// A key sounds while the button is down on it. A click latches it if latching is on, and a
    /// right-click always does.
    pub fn touch(&mut self, key: Key, velocity: f32, response: &Response) {
        let was_latched = self.latched.contains(key);
        if response.secondary_clicked() || (response.clicked() && (self.is_latching || was_latched))
        {
            self.latched.set(key, !was_latched);
            self.velocities[key] = velocity;
        } else if response.is_pointer_button_down_on() || response.clicked() {
            self.press(key, velocity);
        }
    }

    /// For this frame.
    pub fn press(&mut self, key: Key, velocity: f32) {
        self.pressed.insert(key);
        self.velocities[key] = velocity;
    }

    pub fn send(&mut self, ui: &Ui, snapshot: &Snapshot, events: &mut rtrb::Producer<Event>) {
        // The host may have ended our notes, by a reset or a wildcard.
        let lost = self.confirmed.without(snapshot.held);
        (self.latched, self.sent) = (self.latched.without(lost), self.sent.without(lost));
        self.confirmed = self.latched.intersection(snapshot.held);

        if std::mem::take(&mut self.wants_new_stroke) {
            self.sent = self.sent.without(self.latched);
        }
        let pressed = std::mem::take(&mut self.pressed);
        let (wanted, grabbed) = (self.latched.union(pressed), self.grabbed.take());
        if grabbed != self.sent_grab
            && events
                .push(
                    grabbed.map_or(Event::LetGo, |(key, from_anchor)| Event::Grab {
                        key,
                        from_anchor,
                    }),
                )
                .is_ok()
        {
            self.sent_grab = grabbed;
        }
        for key in wanted.differing(self.sent).iter() {
            let event = match wanted.contains(key) {
                true => Event::NoteOn {
                    channel: EDITOR_CHANNEL,
                    key,
                    velocity: self.velocities[key],
                    id: None,
                },
                false => Event::NoteOff(Address {
                    channel: Some(EDITOR_CHANNEL),
                    key: Some(key),
                    id: None,
                }),
            };
            if events.push(event).is_ok() {
                self.sent.set(key, wanted.contains(key));
            }
        }
        self.wants_drift_reset = self.wants_drift_reset && events.push(Event::ResetDrift).is_err();
        // A click that was over within one frame is released in the next.
        if !pressed.is_empty() && !ui.input(|input| input.pointer.any_down()) {
            ui.ctx().request_repaint();
        }
    }
}
