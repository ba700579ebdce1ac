//! The way from the bridge to the open strings, and back.
//!
//! All of it lies below 4.3 kHz, so it runs at 11 to 22 kHz whatever the sample rate. It answers
//! the strings a few milliseconds late, about as long as a bending wave takes to cross the board.
//!
//! ```text
//! bridge ─▶ fewer samples ─▶ sympathy ─▶ all samples again
//! ```

pub mod sympathy;

use fearless_simd::prelude::*;

use super::action::dampers::Dampers;
use super::design::voicing::Voicing;
use super::dsp::delay::{Head, Lines, Tape};
use super::dsp::frame::{FRAME, Frame, Signal, vectors};
use super::dsp::lanes::{Lanes, sum_each};
use super::dsp::resampling::{Decimator, Expander, TAPS};
use super::sources::Sources;
use crate::clock::{SampleRate, Seconds};
use sympathy::Sympathy;

const SLOWEST_RATE: f64 = 11_000.0;
/// The same at every sample rate, since it decides how the body's sound adds to the strings'.
const DELAY: Seconds = Seconds(0.0048);
const ACROSS: Seconds = Seconds(0.0061);
const SIDE: f32 = 0.6;
/// Frames from one look at the dampers to the next.
pub const FOLLOW_INTERVAL: usize = 8;

/// An open string that nothing drives is silenced at this share of the struck ones' amplitude, or at this one.
const MASKED: f32 = 3e-4;
const FAINTEST: f32 = 1e-6;

#[derive(Clone, Debug)]
pub struct Ambience {
    pub sympathy: Sympathy,
    is_ringing: bool,
    down: Decimator,
    /// The open strings' answer at each of a frame's slow samples, not yet summed across lanes.
    sums: Vec<Lanes>,
    up: Expander,
    /// The side channel is the answer a little later, which gives each pitch a place of its own.
    tape: Tape,
    across: [Head; 2],
}

impl Ambience {
    pub fn new(rate: SampleRate) -> Self {
        let factor = 1 << ((rate.0 / SLOWEST_RATE).log2() as u32).min((FRAME / 4).ilog2());
        // The frame that it hears is the previous one, and each filter adds half its length.
        let waiting = (rate.samples(DELAY) as usize).saturating_sub(FRAME + TAPS * factor);
        let across = (rate.samples(ACROSS) as usize).max(FRAME);
        let mut lines = Lines::default();
        let written = lines.add(across);
        Self {
            sympathy: Sympathy::new(SampleRate(rate.0 / factor as f64), FRAME / factor),
            is_ringing: false,
            down: Decimator::new(factor, waiting),
            sums: vec![Lanes::ZERO; FRAME / factor],
            up: Expander::new(factor),
            tape: lines.into_tape(),
            across: [written, written.delayed(across)],
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.is_ringing
    }

    pub fn silence(&mut self) {
        self.is_ringing = false;
        self.sympathy.silence();
        self.down.silence();
        self.up.silence();
        self.tape.silence();
    }

    /// Keeps the open strings in step with the struck ones and the dampers, and if it is time,
    /// silences those that have faded.
    #[inline(always)]
    pub fn follow<S: Simd>(
        &mut self,
        simd: S,
        is_time_to_cull: bool,
        sources: &Sources,
        dampers: &Dampers,
        voicing: &Voicing,
    ) {
        self.sympathy.listen(&sources.strings);
        self.sympathy.update(simd, &sources.strings, dampers, voicing, FOLLOW_INTERVAL);
        let is_driven = sources.are_ringing();
        if is_time_to_cull {
            let floor = (MASKED * sources.strings.power().sqrt()).max(FAINTEST);
            self.is_ringing = self.sympathy.resonators.cull(simd, floor, !is_driven);
        }
        self.is_ringing |= is_driven;
    }

    /// Fills `frame` with the answer to the previous frame of the strings.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, strings: &Signal, frame: &mut Frame) {
        self.sums.fill(Lanes::ZERO);
        let slow = self.down.next_frame(simd, strings);
        self.sympathy.resonators.render(simd, slow, &mut self.sums);
        let inputs = self.up.next_input().as_chunks_mut().0;
        for (samples, [a, b, c, d]) in inputs.iter_mut().zip(self.sums.as_chunks().0) {
            sum_each(simd, [a, b, c, d]).store_array(samples);
        }
        frame.mid.store(&self.up.output(simd));
        let pass = self.tape.advance();
        let [written, later] = [pass.at(self.across[0]), pass.at(self.across[1])];
        for at in vectors::<S>() {
            written.set::<S>(at, frame.mid.get(simd, at));
            frame.side.set::<S>(at, later.get(simd, at) * SIDE);
        }
    }
}
