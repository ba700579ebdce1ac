//! Starting, stopping and starting again, as a host's transport does.

use super::{Address, CHANNELS, Checkpoint, Event, Instrument, Touches};
use crate::output::controller;
use crate::pitch::Key;

/// Each channel's pedals when the transport stopped, until one is moved.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PausedPedals([[f32; 3]; 16]);

impl PausedPedals {
    pub fn forget(&mut self) {
        *self = Self::default();
    }

    /// The events that give each pedal that was down a new depth.
    fn moves(self, new_depth: fn(f32) -> f32) -> impl Iterator<Item = Event> {
        (0..).zip(self.0).flat_map(move |(channel, depths)| {
            let down = controller::PEDALS.into_iter().zip(depths).filter(|&(_, depth)| depth > 0.0);
            down.map(move |(number, depth)| Event::Control {
                channel,
                number,
                value: new_depth(depth),
            })
        })
    }
}

impl Instrument {
    /// Takes the place of an instrument at another sample rate. It ends the notes that the other
    /// sent, and keeps what that had been set up for.
    pub(crate) fn succeed(&mut self, earlier: Self) {
        self.sender.succeed(earlier.sender);
        self.tuner.succeed(&earlier.tuner);
        self.keyboard.succeed(earlier.keyboard);
        self.keyboard.hand_over_arrivals(&mut self.tuner);
    }

    /// Falls silent at once, and starts again. It keeps only what a sender sets up once: zones,
    /// bend ranges, tunings and volumes.
    pub fn reset(&mut self) {
        self.now = 0;
        self.strokes.take_pending();
        self.paused_pedals.forget();
        self.retuning.ask();
        self.touches = Touches::default();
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
        self.paused_pedals.forget();
        self.resume();
    }

    /// For when the transport goes on from where it was paused.
    pub(crate) fn resume(&mut self) {
        self.sender.set_up();
        self.paused_pedals.moves(|depth| depth).for_each(|event| self.dispatch(event));
    }

    /// Ends the notes that other instruments are playing for us.
    pub fn stop(&mut self) {
        self.sender.end_notes();
    }

    /// For when the transport stops: the same, and lifts the pedals, which not every host does.
    pub(crate) fn pause(&mut self) {
        self.stop();
        let pedals =
            PausedPedals(std::array::from_fn(|channel| self.keyboard.pedals_of(channel as u8)));
        pedals.moves(|_| 0.0).for_each(|event| self.dispatch(event));
        self.paused_pedals = pedals;
    }

    /// While the transport stands, key switches prepare the next take.
    pub(crate) fn set_standing(&mut self, is_standing: bool) {
        self.tuner.set_arming(is_standing);
    }

    /// Silences every note, ours and other instruments', lifts all pedals, and forgets the
    /// tunings and volumes that have come in.
    pub(crate) fn panic(&mut self) {
        for channel in 0..CHANNELS as u8 {
            self.dispatch(Event::Control {
                channel,
                number: controller::RESET_CONTROLLERS,
                value: 0.0,
            });
        }
        self.dispatch(Event::Choke(Address::default()));
        Key::all().for_each(|key| self.piano.choke(key));
        self.forget_song_state();
        self.sender.end_notes();
        self.sender.pass_control(controller::ALL_SOUND_OFF, 0);
    }

    pub(crate) fn save_checkpoint(&self, checkpoint: &mut Checkpoint) {
        self.keyboard.save(checkpoint);
    }

    pub(crate) fn restore(&mut self, checkpoint: &Checkpoint) {
        self.keyboard.restore(checkpoint);
        self.keyboard.hand_over_arrivals(&mut self.tuner);
        self.retuning.ask();
    }

    /// Forgets every tuning and volume that has come in.
    pub(crate) fn forget_song_state(&mut self) {
        self.dispatch(Event::ResetTunings);
        (0..CHANNELS as u8).for_each(|channel| self.dispatch(Event::ResetChannel(channel)));
    }
}
