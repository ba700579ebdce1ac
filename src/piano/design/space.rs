//! The room that the piano stands in, as figures.
//!
//! A room is a comb: what it adds to a partial changes with every hertz, so a retuned note would
//! flutter. Only a part of it is therefore made of echoes. The rest stands in the strings' own
//! modes, as a share that builds up after a stroke and outlasts the damper, at any pitch.

use super::curves::amplitude;
use super::voicing::Voicing;
use crate::clock::Seconds;

/// The `room` at which the levels below hold.
const USUAL_ROOM: f64 = 0.3;
/// The sizes of a studio, a small room, a recital hall and a concert hall.
const SIZES: [f64; 4] = [0.0, 0.2, 0.6, 1.0];
const REVERBERATION_TIMES: [f64; 4] = [0.6, 1.2, 1.5, 2.4];
/// In a larger room the listener sits further away.
const ECHO_DECIBELS: [f64; 4] = [-22.0, -20.0, -14.5, -11.5];
const STANDING_POWERS: [f64; 4] = [0.0, 0.0, 0.35, 0.55];
/// A room's early decay is this much steeper than its tail.
const EARLY_DECAY: f64 = 1.4;
/// Nepers. More would make it less of a piano.
const MOST_UNEVEN: f32 = 0.6;

/// A straight line from each size's value to the next.
fn by_size(size: f64, values: [f64; 4]) -> f64 {
    let next = SIZES[..3].partition_point(|&known| known < size).max(1);
    let share = (size - SIZES[next - 1]) / (SIZES[next] - SIZES[next - 1]);
    values[next - 1] + (values[next] - values[next - 1]) * share
}

/// The time in which low echoes fall by 60 dB.
pub fn reverberation_time(size: f32) -> Seconds {
    Seconds(by_size(size.into(), REVERBERATION_TIMES))
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Space {
    pub size: f32,
    /// The echoes' amplitude, beside the strings'.
    pub echoes: f32,
    /// The power that stands in a held note beside its own, and the nepers a second that it loses.
    pub standing: f32,
    pub standing_loss: f32,
}

impl Space {
    pub fn of(voicing: &Voicing) -> Self {
        let (size, amount) = (f64::from(voicing.size), f64::from(voicing.room) / USUAL_ROOM);
        let early_loss = EARLY_DECAY * 1000_f64.ln() / reverberation_time(voicing.size).0;
        Self {
            size: voicing.size,
            echoes: (amount * amplitude(by_size(size, ECHO_DECIBELS))) as f32,
            standing: (amount * by_size(size, STANDING_POWERS)) as f32,
            standing_loss: early_loss as f32,
        }
    }

    /// The gain that leaves the whole as loud as the dry piano.
    pub fn trim(self) -> f32 {
        ((1.0 + self.standing) * (1.0 + self.echoes * self.echoes)).sqrt().recip()
    }

    /// How far the standing sound makes partials louder or softer, in nepers.
    pub fn unevenness(self) -> f32 {
        self.standing.sqrt().min(MOST_UNEVEN)
    }
}
