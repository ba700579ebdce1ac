//! MIDI Polyphonic Expression: a lower zone with one channel, and so one bend, for each note.

use super::cable::Cable;
use super::message::registered;
use super::settings::OutputSettings;
use crate::pitch::{Cents, Key};

const MASTER_CHANNEL: u8 = 0;
pub const CENTRE: u16 = 8192;
const DRUM_CHANNEL: u8 = 9;

pub fn members(settings: OutputSettings) -> impl Iterator<Item = u8> + Clone {
    (1..16)
        .filter(move |&channel| !(settings.general_midi && channel == DRUM_CHANNEL))
        .take(settings.channels.max(1).into())
}

impl OutputSettings {
    /// The channels for messages that concern all notes, such as the pedals. A General MIDI
    /// instrument knows no master channel, so each member needs them too.
    pub(crate) fn part_channels(self) -> impl Iterator<Item = u8> {
        [MASTER_CHANNEL]
            .into_iter()
            .chain(members(self).filter(move |_| self.on_the_wire().general_midi))
    }
}

pub fn set_up(settings: OutputSettings, cable: &mut Cable) {
    let size = members(settings).last().unwrap_or(1);
    cable.register([MASTER_CHANNEL].into_iter(), registered::ZONE, size);
    cable.register(members(settings), registered::BEND_RANGE, settings.bend_range);
}

/// Leaves the receiver with no zone, and the range that every instrument starts with.
pub fn take_down(settings: OutputSettings, cable: &mut Cable) {
    const USUAL_RANGE: u8 = 2;
    cable.register([MASTER_CHANNEL].into_iter(), registered::ZONE, 0);
    cable.register(members(settings), registered::BEND_RANGE, USUAL_RANGE);
}

fn range(settings: OutputSettings) -> Cents {
    Cents::semitones(settings.bend_range.max(1).into())
}

/// The key to send for a note: its own, unless that leaves too little room to bend, or would make
/// a sampler transpose by more than a few semitones.
pub fn key_for(key: Key, offset: Cents, settings: OutputSettings) -> Key {
    let is_near = offset.abs().0 <= (0.5 * range(settings).0).min(300.0);
    if is_near { key } else { Key::clamped(i32::from(key.number()) + offset.nearest_semitones()) }
}

pub fn bend(offset: Cents, settings: OutputSettings) -> u16 {
    let centre = f64::from(CENTRE);
    (centre + centre * offset.0 / range(settings).0).round().clamp(0.0, 2.0 * centre - 1.0) as u16
}
