//! Notes that overlap on one key and channel, as they do in transcriptions and in clips edited for legato.
//!
//! Few instruments can tell which of two notes a note-off is for. So each note ends where the next
//! begins, and the last where the key finally comes up.

use super::song::{Entry, Item};
use super::timing::Tick;
use crate::instrument::CHANNELS;
use crate::pitch::Key;

#[derive(Clone, Copy, Debug, Default)]
struct Notes {
    /// The strokes whose written ends are yet to come.
    open: u32,
    /// The strokes of the latest tick, which have not been ended in what we make of it.
    down: u32,
    struck_at: Tick,
    /// Whether the latest stroke found the key down.
    is_restruck: bool,
}

/// For a note-on or note-off, its place among the keys of all channels.
fn slot(entry: &Entry) -> Option<usize> {
    let (channel, [0x80..=0x9f, key, _]) = entry.message()? else { return None };
    (!entry.is_drum).then_some(usize::from(channel) * Key::COUNT + usize::from(key))
}

/// For each entry, how many note-offs are to come for its key beyond those of later strokes.
fn spare_ends(entries: &[Entry]) -> Vec<u32> {
    let (mut spare, mut by_slot) = (vec![0; entries.len()], vec![0_u32; CHANNELS * Key::COUNT]);
    for (entry, spare) in entries.iter().zip(&mut spare).rev() {
        let Some(slot) = slot(entry) else { continue };
        *spare = by_slot[slot];
        by_slot[slot] = if entry.is_stroke() { spare.saturating_sub(1) } else { *spare + 1 };
    }
    spare
}

fn end_of(stroke: &Entry) -> Entry {
    let mut end = stroke.clone();
    if let Item::Channel([status, key, _]) = stroke.item {
        end.item = Item::Channel([status & 0x8f, key, 64]);
    }
    end
}

/// Gives each stroke one note-off, before the next stroke of its key.
pub(super) fn untangle(entries: Vec<Entry>) -> Vec<Entry> {
    let spare = spare_ends(&entries);
    let mut slots = vec![Notes::default(); CHANNELS * Key::COUNT];
    let mut untangled = Vec::with_capacity(entries.len());
    for (mut entry, spare) in entries.into_iter().zip(spare) {
        let Some(notes) = slot(&entry).map(|slot| &mut slots[slot]) else {
            untangled.push(entry);
            continue;
        };
        if entry.is_stroke() {
            if notes.struck_at < entry.tick {
                notes.is_restruck = notes.down > 0;
                untangled.extend((0..notes.down).map(|_| end_of(&entry)));
                notes.down = 0;
            }
            entry.is_overlapping |= notes.open > 0;
            notes.open += 1;
            notes.down += 1;
            notes.struck_at = entry.tick;
            untangled.push(entry);
            continue;
        }
        // One track may end a note at the tick at which another has already struck it again.
        let is_earlier = std::mem::take(&mut notes.is_restruck) && notes.struck_at == entry.tick;
        notes.open = notes.open.saturating_sub(1).min(if is_earlier { u32::MAX } else { spare });
        if notes.open == 0 {
            let ends = std::mem::take(&mut notes.down).max(1);
            untangled.extend(std::iter::repeat_n(entry, ends as usize));
        }
    }
    untangled
}
