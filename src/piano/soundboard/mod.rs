//! The soundboard, as hammers, keys, dampers and pedal shake it: a few low modes, and a diffuse
//! field above them. What it does to the strings' partials is part of their design.
//!
//! ```text
//! knocks ─┬─ low modes ─┬─▶ bridge
//!         └─ diffuse ───┘
//! ```

pub mod diffuse;
pub mod knocks;

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::dsp::frame::Frame;
use super::dsp::kernel::Kernel;
use super::dsp::lanes::{Complex, LANES, Lanes, Phasors};
use super::dsp::modes::{Group, GroupSet, HIGHEST_STRUCK, Tuning};
use super::dsp::noise::Seed;
use crate::clock::SampleRate;
use crate::pitch::{Hertz, Key};
use diffuse::{Bands, Diffuse};

const GROUPS: usize = 3;
const MODES: usize = GROUPS * LANES;
const LOWEST_MODE: Hertz = Hertz(58.0);
const HIGHEST_MODE: Hertz = Hertz(640.0);
/// Of spruce with ribs and strings on it.
const LOSS_FACTOR: f64 = 0.022;
const MASKED: f32 = 1e-6;
const FAINTEST: f32 = 1e-12;

/// A blow on the board.
#[derive(Clone, Copy, Debug, Default)]
pub struct Knock {
    /// Where along the bridge it falls.
    pub place: Key,
    /// The amplitude of the low modes together, and the frequency above which it reaches them less.
    pub boom: f32,
    pub reach: Hertz,
    /// The power in each band of the diffuse field.
    pub wood: Bands,
}

/// What the knocks of one sample add.
#[derive(Clone, Debug, Default)]
pub struct Impulse {
    modes: [Phasors; GROUPS],
    diffuse: Bands,
}

#[derive(Debug)]
pub struct Soundboard {
    groups: [Group; GROUPS],
    live: GroupSet,
    /// How each mode moves at each key's place on the bridge.
    shapes: Vec<[Lanes; GROUPS]>,
    pub diffuse: Diffuse,
    /// The knocks of the present sample: each mode's speed, and each band's power.
    pending: Option<([Lanes; GROUPS], Bands)>,
}

impl Soundboard {
    pub fn new(rate: SampleRate) -> Self {
        let (mut groups, per_sample) = ([Group::default(); GROUPS], rate.0.recip() as f32);
        let mut shapes = vec![[Lanes::ZERO; GROUPS]; Key::COUNT];
        for index in 0..MODES {
            let (group, lane) = (&mut groups[index / LANES], index % LANES);
            // Few and far between at the bottom; higher up each stands for several.
            let place = (index as f64 + 0.4 * Seed::BoardMode.at(0, index)) / (MODES - 1) as f64;
            let hertz = LOWEST_MODE.0 * (HIGHEST_MODE.0 / LOWEST_MODE.0).powf(place);
            group.ratio.0[lane] = hertz as f32;
            group.loss.0[lane] =
                (6.0 + std::f64::consts::PI * LOSS_FACTOR * hertz.powf(0.92)) as f32;
            group.pan.re.0[lane] = 0.5 * Seed::BoardMode.at(1, index) as f32;
            group.pan.im.0[lane] = 0.5 * Seed::BoardMode.at(3, index) as f32;
            group.top_ratio = hertz as f32;
            let is_in_band = hertz < f64::from(HIGHEST_STRUCK) * rate.0;
            for (key, shape) in shapes.iter_mut().enumerate().filter(|_| is_in_band) {
                let half_waves = (1.0 + index as f64) * key as f64 / 100.0;
                let phase = std::f64::consts::PI * (half_waves + Seed::BoardMode.at(2, index));
                // The lowest modes radiate least.
                shape[index / LANES].0[lane] =
                    (phase.sin() * (hertz / 400.0).min(1.0).powf(1.3)) as f32;
            }
        }
        let tuning = Tuning { pitch: per_sample, loss_scale: per_sample, ..Tuning::default() };
        for group in &mut groups {
            dispatch!(Level::new(), simd => group.tune(simd, tuning));
        }
        Self {
            groups,
            live: GroupSet::default(),
            shapes,
            diffuse: Diffuse::new(rate),
            pending: None,
        }
    }

    pub fn silence(&mut self, seed: usize) {
        self.groups.iter_mut().for_each(|group| group.state = Phasors::default());
        self.live = GroupSet::default();
        self.pending = None;
        self.diffuse.silence(seed);
    }

    pub fn is_ringing(&self) -> bool {
        !self.live.is_empty() || self.diffuse.is_ringing()
    }

    pub fn is_knocked(&self) -> bool {
        self.pending.is_some()
    }

    pub fn knock(&mut self, knock: &Knock) {
        let (mut speeds, per_hertz) =
            (self.shapes[knock.place.index()], knock.reach.0.recip() as f32);
        let mut squares = [0.0; LANES];
        for (speeds, group) in speeds.iter_mut().zip(&self.groups) {
            for (speed, hertz) in speeds.0.iter_mut().zip(group.ratio.0) {
                *speed /= 1.0 + (hertz * per_hertz).powi(2);
            }
            squares.iter_mut().zip(speeds.0).for_each(|(sum, speed)| *sum += speed * speed);
        }
        let power = squares.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let ((sums, powers), scale) =
            (self.pending.get_or_insert_default(), knock.boom / power.sqrt());
        for (sums, speeds) in sums.iter_mut().zip(speeds) {
            sums.0.iter_mut().zip(speeds.0).for_each(|(sum, speed)| *sum += scale * speed);
        }
        powers.iter_mut().zip(knock.wood).for_each(|(sum, power)| *sum += power);
    }

    /// The knocks of the present sample, which is `delay` samples into its frame.
    #[inline(always)]
    pub fn take_impulse<S: Simd>(&mut self, simd: S, delay: usize) -> Impulse {
        let (speeds, powers) = self.pending.take().unwrap_or_default();
        let mut impulse =
            Impulse { diffuse: self.diffuse.amplitudes_for(powers), ..Impulse::default() };
        for ((mode, speeds), group) in impulse.modes.iter_mut().zip(speeds).zip(&self.groups) {
            let struck = Complex { re: f32x8::splat(simd, 0.0), im: speeds.load(simd) };
            mode.store(struck.times(group.turn_back(simd, delay)));
        }
        impulse
    }

    /// Gives `kernel` and `frame` the present frame of an impulse.
    #[inline(always)]
    pub fn rise<S: Simd>(
        &self,
        simd: S,
        impulse: &mut Impulse,
        kernel: &mut Kernel,
        frame: &mut Frame,
    ) {
        for (group, state) in self.groups.iter().zip(&mut impulse.modes) {
            group.ring_apart(simd, state, kernel);
        }
        self.diffuse.rise(simd, &mut impulse.diffuse, frame);
    }

    /// Hands the share of an impulse that has `risen` over to the ringing board.
    #[inline(always)]
    pub fn absorb<S: Simd>(&mut self, simd: S, impulse: &mut Impulse, risen: f32) {
        for (group, state) in self.groups.iter_mut().zip(&mut impulse.modes) {
            group.absorb(simd, state, risen);
        }
        self.diffuse.absorb(impulse.diffuse, risen);
        (0..GROUPS).for_each(|index| self.live.set(index, true));
    }

    /// Gives `kernel` and `frame` the next frame.
    #[inline(always)]
    pub fn ring<S: Simd>(&mut self, simd: S, kernel: &mut Kernel, frame: &mut Frame) {
        for index in self.live.iter() {
            self.groups[index].ring(simd, kernel);
        }
        self.diffuse.render(simd, frame);
    }

    /// Drops what is masked by strings of this power.
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, strings: f32, kernel: &mut Kernel) {
        self.diffuse.mask(strings * MASKED);
        for index in self.live.iter() {
            let power =
                self.groups[index].cull_gently(simd, (strings * MASKED).max(FAINTEST), kernel);
            self.live.set(index, power > 0.0);
        }
    }
}
