//! The editor's moves on their way to the host, which takes them on a thread of its own choice.
//!
//! This is no queue but the latest of each parameter. So it never fills up, and every gesture that
//! begins ends, however long the host stays away.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use atomic_float::AtomicF32;

use crate::params::Param;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin,
    /// A share of the travel.
    Move(f32),
    End,
}

struct Slot {
    /// Not a number once the host has it.
    share: AtomicF32,
    is_held: AtomicBool,
    /// Whether the host has heard of a beginning, and not of its end.
    has_begun: AtomicBool,
}

pub struct Edits {
    slots: Vec<Slot>,
    has_news: AtomicBool,
}

impl Edits {
    pub fn new() -> Self {
        let slot =
            |_| Slot { share: f32::NAN.into(), is_held: false.into(), has_begun: false.into() };
        Self { slots: Param::all().map(slot).collect(), has_news: false.into() }
    }

    pub fn record(&self, param: Param, edit: Edit) {
        let slot = &self.slots[param.index()];
        match edit {
            Edit::Begin => slot.is_held.store(true, SeqCst),
            Edit::Move(share) => slot.share.store(share, SeqCst),
            Edit::End => slot.is_held.store(false, SeqCst),
        }
        self.has_news.store(true, SeqCst);
    }

    /// For when a loaded state has overtaken them.
    pub fn forget_moves(&self) {
        self.slots.iter().for_each(|slot| slot.share.store(f32::NAN, SeqCst));
    }

    pub fn has_news(&self) -> bool {
        self.has_news.load(SeqCst)
    }

    /// One thread at a time may do this. What `tell` returns false for is offered again next time.
    pub fn deliver(&self, mut tell: impl FnMut(Param, Edit) -> bool) {
        if !(self.has_news() && self.has_news.swap(false, SeqCst)) {
            return;
        }
        for (param, slot) in Param::all().zip(&self.slots) {
            if !slot.deliver(|edit| tell(param, edit)) {
                self.has_news.store(true, SeqCst);
            }
        }
    }
}

impl Slot {
    /// Returns whether all was taken.
    fn deliver(&self, mut tell: impl FnMut(Edit) -> bool) -> bool {
        // Read before the share, so that a gesture's last move goes before its end.
        let is_held = self.is_held.load(SeqCst);
        let has_moved = !self.share.load(SeqCst).is_nan();
        if (is_held || has_moved) && !self.has_begun.load(SeqCst) {
            if !tell(Edit::Begin) {
                return false;
            }
            self.has_begun.store(true, SeqCst);
        }
        let share = if has_moved { self.share.swap(f32::NAN, SeqCst) } else { f32::NAN };
        if !share.is_nan() && !tell(Edit::Move(share)) {
            // A later move is the better one to offer.
            let _ =
                self.share.fetch_update(SeqCst, SeqCst, |later| later.is_nan().then_some(share));
            return false;
        }
        if !is_held && self.has_begun.load(SeqCst) {
            if !tell(Edit::End) {
                return false;
            }
            self.has_begun.store(false, SeqCst);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::Edit::{Begin, End, Move};
    use super::*;

    fn taken(edits: &Edits, room: usize) -> Vec<Edit> {
        let mut told = Vec::new();
        edits.deliver(|_, edit| {
            let has_room = told.len() < room;
            told.extend(has_room.then_some(edit));
            has_room
        });
        told
    }

    #[test]
    fn a_host_that_comes_late_or_is_full_still_gets_whole_gestures() {
        let (edits, param) = (Edits::new(), Param::find("drag").unwrap());
        let record = |all: &[Edit]| all.iter().for_each(|&edit| edits.record(param, edit));
        record(&[Begin, Move(0.1), End, Begin, Move(0.2)]);
        assert_eq!(taken(&edits, 9), [Begin, Move(0.2)]);
        assert_eq!(taken(&edits, 9), []);
        record(&[Move(0.3), End]);
        assert_eq!(
            [0, 1, 1, 9].map(|room| taken(&edits, room)),
            [vec![], vec![Move(0.3)], vec![End], vec![]]
        );
    }
}
