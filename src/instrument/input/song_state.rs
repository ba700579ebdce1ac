//! The tunings and volumes that the music has brought, which last until it brings others.

use super::event::{CHANNELS, Event};
use crate::output::controller;
use crate::pitch::{Cents, Key, PerKey};

/// Beyond this many tuning programs, the one written longest ago is forgotten.
const PROGRAMS: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
struct Program {
    number: u16,
    /// Counts up with each change of any program; 0 for one that is not in use.
    written: u64,
    offsets: PerKey<Option<Cents>>,
}

#[derive(Clone, Debug)]
pub(crate) struct SongState {
    programs: [Program; PROGRAMS],
    latest: usize,
    scales: [[Cents; 12]; CHANNELS],
    /// Fine and coarse.
    master: [Cents; 2],
    /// Volume and expression, from 0 to 1.
    faders: [[f32; 2]; CHANNELS],
}

impl Default for SongState {
    fn default() -> Self {
        Self {
            programs: Default::default(),
            latest: 0,
            scales: [[Cents::ZERO; 12]; CHANNELS],
            master: [Cents::ZERO; 2],
            faders: [[1.0; 2]; CHANNELS],
        }
    }
}

impl SongState {
    pub(crate) fn follow(&mut self, event: Event) {
        match event {
            Event::KeyTuning { program, key, offset, .. } => {
                self.program_to_write(program).offsets[key] = Some(offset)
            }
            Event::ClassTuning { channel, class, offset, .. } => {
                self.scales[usize::from(channel)][class.index()] = offset
            }
            Event::MasterTuning { offset, is_coarse } => {
                self.master[usize::from(is_coarse)] = offset
            }
            Event::ResetTunings => (self.programs, self.master) = Default::default(),
            Event::ResetChannel(channel) => {
                self.scales[usize::from(channel)] = Default::default();
                self.faders[usize::from(channel)] = [1.0; 2];
            }
            Event::Control { channel, number, value } => {
                let [volume, expression] = &mut self.faders[usize::from(channel)];
                match number {
                    controller::VOLUME => *volume = value,
                    controller::EXPRESSION => *expression = value,
                    controller::RESET_CONTROLLERS => *expression = 1.0,
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn find(&self, number: u16) -> Option<usize> {
        self.programs.iter().position(|program| program.written > 0 && program.number == number)
    }

    fn program_to_write(&mut self, number: u16) -> &mut Program {
        let written = self.programs[self.latest].written + 1;
        self.latest = self.find(number).unwrap_or_else(|| {
            let oldest = (0..PROGRAMS).min_by_key(|&slot| self.programs[slot].written).unwrap_or(0);
            self.programs[oldest] = Program { number, ..Program::default() };
            oldest
        });
        self.programs[self.latest].written = written;
        &mut self.programs[self.latest]
    }

    /// The program that was written last.
    pub(crate) fn latest_program(&self) -> u16 {
        self.programs[self.latest].number
    }

    /// A key's offset from equal temperament at 440 Hz, if the music has given it one. A scale of
    /// all zeros gives none, since many files send that only to tidy up.
    pub(crate) fn offset(&self, program: Option<u16>, channel: u8, key: Key) -> Option<Cents> {
        let scale = &self.scales[usize::from(channel)];
        let in_program = program.and_then(|number| self.programs[self.find(number)?].offsets[key]);
        in_program.or((*scale != [Cents::ZERO; 12]).then_some(scale[key.class().index()]))
    }

    pub(crate) fn master_tuning(&self) -> Cents {
        self.master[0] + self.master[1]
    }

    /// Each fader is 40 log10 of its share, in decibels.
    pub(crate) fn gain(&self, channel: u8) -> f32 {
        let [volume, expression] = self.faders[usize::from(channel)];
        (volume * expression).powi(2)
    }
}
