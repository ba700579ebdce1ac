//! The way from the bridge to the open strings and the room, and back.
//!
//! All of it lies below 4.3 kHz, so it runs at 11 to 22 kHz whatever the sample rate. It answers
//! the strings a few milliseconds late, about as long as a bending wave takes to cross the board.
//!
//! ```text
//! bridge ─▶ fewer samples ─┬─ sympathy ─┬─▶ all samples again
//!                          └─ room ─────┘
//! ```

pub mod room;
pub mod sympathy;

use fearless_simd::{f32x4, prelude::*};

use super::action::dampers::Dampers;
use super::design::voicing::Voicing;
use super::dsp::lanes::{FRAME, Frame, Lanes, Signal, sum_each};
use super::dsp::resampling::{Decimator, Expander, TAPS};
use super::sources::Sources;
use crate::clock::{SampleRate, Seconds};
use room::Room;
use sympathy::Sympathy;

const SLOWEST_RATE: f64 = 11_000.0;
/// The same at every sample rate, since it decides how the body's sound adds to the strings'.
const DELAY: Seconds = Seconds(0.0048);

/// An open string that nothing drives is silenced at this share of the struck ones' amplitude, or at this one.
const MASKED: f32 = 3e-4;
const FAINTEST: f32 = 1e-6;

#[derive(Clone, Debug)]
pub struct Ambience {
    pub sympathy: Sympathy,
    room: Room,
    is_ringing: bool,
    /// The open strings have yet to find the pitches of the latest strokes.
    pub has_new_notes: bool,
    down: Decimator,
    /// The open strings' answer at each of a frame's slow samples, not yet summed across lanes.
    sums: Vec<Lanes>,
    /// Mid and side.
    up: [Expander; 2],
}

impl Ambience {
    pub fn new(rate: SampleRate) -> Self {
        let factor = 1 << ((rate.0 / SLOWEST_RATE).log2() as u32).min((FRAME / 4).ilog2());
        // The frame that it hears is the previous one, and each filter adds half its length.
        let waiting = (rate.samples(DELAY) as usize).saturating_sub(FRAME + TAPS * factor);
        Self {
            sympathy: Sympathy::new(SampleRate(rate.0 / factor as f64), FRAME / factor),
            room: Room::new(SampleRate(rate.0 / factor as f64)),
            is_ringing: false,
            has_new_notes: false,
            down: Decimator::new(factor, waiting),
            sums: vec![Lanes::ZERO; FRAME / factor],
            up: [(); 2].map(|()| Expander::new(factor)),
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.is_ringing || self.room.is_ringing()
    }

    pub fn silence(&mut self) {
        self.room.silence();
        self.is_ringing = false;
        self.has_new_notes = false;
        self.sympathy.silence();
        self.down.silence();
        self.up.iter_mut().for_each(Expander::silence);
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
        if std::mem::take(&mut self.has_new_notes) || is_time_to_cull {
            self.sympathy.listen(&sources.strings);
        }
        self.sympathy.update(simd, &sources.strings, dampers, voicing);
        let is_driven = sources.are_ringing();
        if is_time_to_cull {
            let floor = (MASKED * sources.strings.power().sqrt()).max(FAINTEST);
            self.is_ringing = self.sympathy.resonators.cull(simd, floor, !is_driven);
        }
        self.is_ringing |= is_driven;
    }

    /// Adds the answer to the previous frame of the strings, with a `room` from 0 to 1.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, strings: &Signal, room: f32, frame: &mut Frame) {
        const SIDES: Lanes = Lanes([-0.7, 0.7, -0.4, 0.4, 0.7, -0.7, 0.4, -0.4]);
        self.sums.fill(Lanes::ZERO);
        let slow = self.down.next_frame(simd, strings);
        self.sympathy.resonators.render(simd, slow, &mut self.sums);
        let echoes = self.room.render(simd, slow, room);
        for (channel, signal) in [&mut frame.mid, &mut frame.side].into_iter().enumerate() {
            if channel == 1 {
                self.sums.iter_mut().for_each(|sum| sum.store(sum.load(simd) * SIDES.load(simd)));
            }
            let parts = self.sums.as_chunks().0.iter().zip(echoes[channel].as_chunks().0);
            let up = &mut self.up[channel];
            for (samples, ([a, b, c, d], echoes)) in
                up.next_input().as_chunks_mut().0.iter_mut().zip(parts)
            {
                (sum_each(simd, [a, b, c, d]) + f32x4::load_array_ref(simd, echoes))
                    .store_array(samples);
            }
            up.add_to(simd, signal);
        }
    }
}
