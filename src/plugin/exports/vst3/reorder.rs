//! Registered parameters that a VST3 host has scrambled.
//!
//! That format delivers each controller as a parameter of its own. Those of one sample come in no
//! order, and many hosts keep only the last value of each.

use crate::instrument::Event;
use crate::output::controller::{
    DATA_ENTRY, DATA_ENTRY_FINE, NRPN_HIGH, NRPN_LOW, RPN_HIGH, RPN_LOW,
};
use crate::output::registered::{BEND_RANGE, NONE, ZONE, steps};
use crate::plugin::outlet::to_midi;

const MOST_A_SAMPLE: usize = 32;
/// What MPE gives its members.
const MEMBER_RANGE: u8 = 48;

/// One channel's controllers and values on one sample, as they came.
#[derive(Clone, Copy, Debug, Default)]
struct Waiting {
    entries: [(u8, u8); MOST_A_SAMPLE],
    count: usize,
}

impl Waiting {
    fn values(&self, wanted: u8) -> impl DoubleEndedIterator<Item = u8> {
        self.entries[..self.count]
            .iter()
            .filter(move |entry| entry.0 == wanted)
            .map(|entry| entry.1)
    }

    fn selections(&self, number: u8) -> impl DoubleEndedIterator<Item = u8> {
        self.values(number).filter(|&value| value != NONE)
    }

    fn selects(&self, numbers: [u8; 2]) -> bool {
        numbers.iter().any(|&number| self.selections(number).next().is_some())
    }
}

#[derive(Debug, Default)]
pub struct Reorder {
    waiting: [Waiting; 16],
    has_selected: [bool; 16],
    is_waiting: bool,
    /// The channel and value of what was taken for a range, and may yet prove a zone's size.
    possible_zone: Option<(u8, u8)>,
}

/// Whether anybody would give a registered parameter this value, rather than another one.
fn is_likely(parameter: u8, value: u8) -> bool {
    matches!((parameter, value), (BEND_RANGE, ..=12 | 24 | MEMBER_RANGE) | (ZONE, ..=15))
}

fn control(channel: u8, number: u8, value: u8) -> Event {
    Event::Control { channel, number, value: f32::from(value) / 127.0 }
}

/// Sets a registered parameter, and deselects it.
fn register(channel: u8, parameter: u8, value: u8, emit: &mut impl FnMut(Event)) {
    for (number, value) in steps(parameter, value) {
        emit(control(channel, number, value));
    }
}

impl Reorder {
    /// Returns whether it has kept the event for [`Self::release`].
    pub fn keep(&mut self, event: Event) -> bool {
        let Event::Control { channel: channel @ ..16, number, value } = event else { return false };
        let waiting = &mut self.waiting[usize::from(channel)];
        let is_kept = matches!(number, DATA_ENTRY | DATA_ENTRY_FINE | NRPN_LOW..=RPN_HIGH)
            && waiting.count < MOST_A_SAMPLE;
        if is_kept {
            waiting.entries[waiting.count] = (number, to_midi(value));
            waiting.count += 1;
            self.is_waiting = true;
        }
        is_kept
    }

    /// At the end of a sample, gives its controllers in the order that they were meant in.
    pub fn release(&mut self, mut emit: impl FnMut(Event)) {
        if !std::mem::take(&mut self.is_waiting) {
            return;
        }
        // The masters go first, since a zone resets the ranges of its members.
        for channel in [0_u8, 15].into_iter().chain(1..15) {
            let waiting = std::mem::take(&mut self.waiting[usize::from(channel)]);
            if waiting.values(DATA_ENTRY).any(|value| value == MEMBER_RANGE) {
                self.settle_zone(|master, _| channel.abs_diff(master) == 1, &mut emit);
            }
            self.release_channel(channel, &waiting, &mut emit);
        }
    }

    /// Before a note-on. A zone's notes are on its members, and few ranges are other than 2 or 12.
    pub fn expect_note(&mut self, channel: u8, mut emit: impl FnMut(Event)) {
        let is_in_zone = |master: u8, size: u8| {
            (1..=size).contains(&channel.abs_diff(master)) && ![2, 12].contains(&size)
        };
        self.settle_zone(is_in_zone, &mut emit);
        self.possible_zone = None;
    }

    fn settle_zone(&mut self, is_proven: impl Fn(u8, u8) -> bool, emit: &mut impl FnMut(Event)) {
        let proven = self.possible_zone.take_if(|&mut (master, size)| is_proven(master, size));
        if let Some((master, size)) = proven {
            register(master, ZONE, size, emit);
        }
    }

    /// For a value of which only the deselection after it has come through.
    fn guess(&mut self, channel: u8, value: u8, emit: &mut impl FnMut(Event)) {
        match (channel, value) {
            (0 | 15, 15) => register(channel, ZONE, value, emit),
            (_, 1..=24 | MEMBER_RANGE) => register(channel, BEND_RANGE, value, emit),
            _ => {}
        }
        if let (0 | 15, 1..15) = (channel, value) {
            self.possible_zone = Some((channel, value));
        }
    }

    fn release_channel(&mut self, channel: u8, waiting: &Waiting, emit: &mut impl FnMut(Event)) {
        let [registered, unregistered] = [[RPN_HIGH, RPN_LOW], [NRPN_HIGH, NRPN_LOW]];
        let (has_rpn, has_nrpn) = (waiting.selects(registered), waiting.selects(unregistered));
        let deselects = waiting.values(RPN_LOW).next_back() == Some(NONE);
        let had_selected = self.has_selected[usize::from(channel)];
        self.has_selected[usize::from(channel)] =
            !deselects && (had_selected || has_rpn || has_nrpn);
        if deselects && !(had_selected || has_rpn) && waiting.values(NRPN_LOW).count() == 0 {
            waiting.values(DATA_ENTRY).for_each(|value| self.guess(channel, value, emit));
        }

        let mut send = |number: u8, value: Option<u8>| {
            if let Some(value) = value {
                emit(control(channel, number, value));
            }
        };
        // How many selections of each kind have had their value.
        let (mut rpns, mut nrpns) = (0, 0);
        for (place, value) in waiting.values(DATA_ENTRY).enumerate() {
            // With both kinds on one sample, only the value tells whose it is.
            let next_rpn = waiting.selections(RPN_LOW).nth(rpns);
            let is_registered =
                has_rpn && (!has_nrpn || next_rpn.is_some_and(|number| is_likely(number, value)));
            let (selectors, served) =
                if is_registered { (registered, &mut rpns) } else { (unregistered, &mut nrpns) };
            for number in selectors {
                let own = waiting.selections(number).nth(*served);
                send(number, own.or(waiting.selections(number).next_back()));
            }
            *served += 1;
            send(DATA_ENTRY, Some(value));
            send(DATA_ENTRY_FINE, waiting.values(DATA_ENTRY_FINE).nth(place));
        }
        let entries = waiting.values(DATA_ENTRY).count();
        if waiting.values(DATA_ENTRY_FINE).count() > entries {
            send(DATA_ENTRY_FINE, waiting.values(DATA_ENTRY_FINE).next_back());
        }
        // What stays selected. With both kinds, a later value must not go to ours unasked.
        for number in
            unregistered.into_iter().filter(|&number| waiting.values(number).count() > nrpns)
        {
            send(number, waiting.values(number).next_back());
        }
        for number in registered {
            send(
                number,
                waiting.values(number).next_back().filter(|&last| last == NONE || !has_nrpn),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clock::SampleRate;
    use crate::params::Patch;
    use crate::pitch::Key;

    /// The bend of a full wheel after these samples of controllers.
    fn range_after(samples: &[&[(u8, u8)]]) -> f64 {
        let mut patch = Patch::default();
        patch.assign("stretch=0").unwrap();
        let (mut instrument, mut reorder) =
            (patch.silent_instrument(SampleRate::default()), Reorder::default());
        for sample in samples {
            assert!(
                sample.iter().all(|&(number, value)| reorder.keep(Event::control(number, value)))
            );
            reorder.release(|event| instrument.handle(event));
        }
        instrument.handle(Event::press(Key::C4, 80));
        instrument.handle(Event::bend(0, 0));
        instrument.settle();
        -instrument.offset(Key::C4).0.round()
    }

    #[test]
    fn a_bend_range_survives_any_order_and_the_loss_of_its_selection() {
        assert_eq!(range_after(&[&[(101, 0)], &[(100, 0)], &[(6, 12)], &[(38, 50)]]), 1250.0);
        assert_eq!(range_after(&[&[(6, 12), (38, 50), (100, 0), (101, 0)]]), 1250.0);
        assert_eq!(range_after(&[&[(6, 12), (100, 0), (100, 127), (101, 0), (101, 127)]]), 1200.0);
        assert_eq!(range_after(&[&[(6, 12), (38, 0), (100, 127), (101, 127)]]), 1200.0);
        assert_eq!(range_after(&[&[(100, 0), (101, 0)], &[(101, 127), (100, 127), (6, 7)]]), 700.0);
    }

    #[test]
    fn another_parameters_value_is_not_taken_for_a_range() {
        assert_eq!(range_after(&[&[(6, 64), (100, 127), (101, 127)]]), 200.0);
        assert_eq!(range_after(&[&[(6, 12), (98, 8), (99, 1), (100, 127), (101, 127)]]), 200.0);
    }

    #[test]
    fn a_range_and_another_parameter_on_one_sample_each_get_their_own_value() {
        let both = [(101, 0), (100, 0), (99, 1), (98, 32)];
        let after = |values: &[(u8, u8)]| range_after(&[&[&both, values].concat()]);
        assert_eq!(after(&[(6, 80)]), 200.0);
        assert_eq!(after(&[(6, 12)]), 1200.0);
        assert_eq!(after(&[(6, 12), (6, 80)]), 1200.0);
        assert_eq!(after(&[(6, 80), (6, 12)]), 1200.0);
    }

    /// The zones that are set up by values whose selections were lost, and then a note.
    fn zones(values: &[(u8, u8)], first_note: u8) -> Vec<(u8, u8)> {
        let (mut reorder, mut sent) = (Reorder::default(), Vec::new());
        for &(channel, value) in values {
            for (number, value) in [(6, value), (100, 127), (101, 127)] {
                assert!(reorder.keep(control(channel, number, value)));
            }
        }
        reorder.release(|event| sent.push(event));
        reorder.expect_note(first_note, |event| sent.push(event));
        let zone = |pair: &[Event]| match pair[1] {
            Event::Control { channel, value, .. } if pair[0] == control(channel, RPN_LOW, ZONE) => {
                Some((channel, to_midi(value)))
            }
            _ => None,
        };
        sent.windows(2).filter_map(zone).collect()
    }

    #[test]
    fn a_small_zone_is_told_from_a_range_by_what_follows() {
        assert_eq!(zones(&[(0, 7)], 1), [(0, 7)]);
        assert_eq!(zones(&[(15, 4)], 14), [(15, 4)]);
        assert_eq!(zones(&[(0, 12), (1, 48)], 1), [(0, 12)]);
        assert_eq!(zones(&[(0, 7)], 0), []);
        assert_eq!(zones(&[(0, 12), (1, 12)], 1), []);
    }
}
