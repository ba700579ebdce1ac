//! The strings of all the keys: blows, pitches and dampers in, the force on the bridge out.
//!
//! ```text
//! a voice for each key ─▶ its resonators ─┬─▶ the frame
//!                                         └─▶ onsets, for a stroke within a frame
//! ```

pub mod lingering;
pub mod onsets;
pub mod partials;
pub mod resonators;
pub mod reverse;
pub mod voice;

use fearless_simd::Simd;

use super::action::dampers::Dampers;
use super::action::hammer::Blow;
use super::design::space::Space;
use super::design::voicing::Voicing;
use super::design::{Design, Designs};
use super::dsp::frame::FRAME;
use super::dsp::kernel::Kernel;
use super::dsp::lanes::LANES;
use crate::clock::SampleRate;
use crate::pitch::{Key, KeySet, PerKey};
use voice::{Timing, Voice};

/// A mode is dropped when its power is this share of the whole piano's, or 120 dB below full scale.
/// One under a damper will never be unmasked, and goes sooner.
const MASKED: f32 = 9e-7;
const MASKED_UNDER_DAMPER: f32 = 2e-5;
const INAUDIBLE: f32 = 1e-12;
/// Beyond this many notes there are no gaps in the spectrum, and masking grows with each one.
const CROWD: f32 = 18.0;
/// Voices that are laid out for a new voicing in one frame.
const REVOICED_AT_ONCE: usize = 2;

#[derive(Debug)]
pub struct Strings {
    pub timing: Timing,
    pub space: Space,
    pub designs: Designs,
    /// One for each key, so none is ever stolen.
    voices: Vec<Voice>,
    /// The kind of string that each key's next stroke should have.
    pub kinds: PerKey<Key>,
    pub ringing: KeySet,
    /// Voices that were laid out for another voicing.
    unvoiced: KeySet,
    revoiced_last: Key,
}

impl Strings {
    pub fn new(rate: SampleRate, voicing: &Voicing) -> Self {
        let mut strings = Self {
            timing: Timing::new(rate),
            space: Space::of(voicing),
            designs: Designs::new(),
            voices: vec![Voice::default(); Key::COUNT],
            kinds: PerKey::from_fn(|key| key),
            ringing: KeySet::EMPTY,
            unvoiced: KeySet::EMPTY,
            revoiced_last: Key::C4,
        };
        Key::all().for_each(|key| strings.revoice(key, key, voicing));
        strings
    }

    /// That of the key's next stroke.
    pub fn design(&self, key: Key, voicing: &Voicing) -> &Design {
        self.designs.of(voicing.model, self.kinds[key])
    }

    pub fn voice(&self, key: Key) -> &Voice {
        &self.voices[key.index()]
    }

    pub fn voice_mut(&mut self, key: Key) -> &mut Voice {
        &mut self.voices[key.index()]
    }

    pub fn silence(&mut self) {
        std::mem::take(&mut self.ringing).iter().for_each(|key| self.voice_mut(key).silence());
        self.revoiced_last = Key::C4;
    }

    pub fn power(&self) -> f32 {
        self.ringing.iter().map(|key| self.voice(key).power).sum()
    }

    pub fn mode_count(&self) -> usize {
        self.ringing.iter().map(|key| LANES * self.voice(key).live.len()).sum()
    }

    /// To be called when the voicing has changed.
    pub fn unvoice(&mut self) {
        self.unvoiced = Key::all().collect();
    }

    fn revoice(&mut self, key: Key, string: Key, voicing: &Voicing) {
        let voice = &mut self.voices[key.index()];
        voice.resonators.voice(self.designs.of(voicing.model, string), voicing);
        voice.string = string;
        voice.out_of_date = true;
        self.unvoiced.remove(key);
    }

    /// Takes turns among the ringing voices, so that none waits for ever while a knob moves.
    /// A silent voice is laid out when it is struck. Returns whether any was waiting.
    pub fn revoice_some(&mut self, voicing: &Voicing) -> bool {
        let is_needed = !self.ringing.intersection(self.unvoiced).is_empty();
        for _ in 0..REVOICED_AT_ONCE {
            let waiting = self.ringing.intersection(self.unvoiced);
            let next = waiting.iter().find(|&key| key > self.revoiced_last).or(waiting.lowest());
            let Some(key) = next else { break };
            self.revoice(key, self.voice(key).string, voicing);
            self.revoiced_last = key;
        }
        is_needed
    }

    /// Makes sure that a key has the strings to be struck.
    pub fn prepare(&mut self, key: Key, voicing: &Voicing) {
        // A ringing string is only exchanged for one that is clearly of another register.
        let present = self.voice(key).string;
        let keeps = self.ringing.contains(key) && (self.kinds[key] - present).abs() < 3;
        let string = if keeps { present } else { self.kinds[key] };
        if string != present {
            self.voice_mut(key).silence();
        }
        if string != present || self.unvoiced.contains(key) {
            self.revoice(key, string, voicing);
        }
        self.ringing.insert(key);
    }

    /// The power below which a mode is masked, when all of them have `total`.
    fn floor(&self, total: f32, masked: f32) -> f32 {
        let crowding = (self.ringing.len() as f32 / CROWD).max(1.0);
        (total * masked * crowding.powi(3)).max(INAUDIBLE)
    }

    /// Strikes prepared keys `delay` samples into the present frame. Each voice is then to be launched.
    #[inline(always)]
    pub fn strike<S: Simd>(&mut self, simd: S, keys: KeySet, blows: &PerKey<Blow>, delay: usize) {
        let struck: f32 = keys.iter().map(|key| blows[key].amplitude.powi(2)).sum();
        let others: f32 = self.ringing.without(keys).iter().map(|key| self.voice(key).power).sum();
        let floor = self.floor(struck + others, MASKED);
        for key in keys.iter() {
            let blow = Blow { unevenness: self.space.unevenness(), ..blows[key] };
            self.voices[key.index()].strike(simd, &blow, delay, floor, &self.timing);
        }
    }

    #[inline(always)]
    pub fn ring<S: Simd>(&mut self, simd: S, dampers: &Dampers, kernel: &mut Kernel) {
        for key in self.ringing.iter() {
            self.voices[key.index()].ring(simd, dampers.contact[key], &self.timing, kernel);
        }
    }

    /// Lets the room fill and empty for a number of frames.
    pub fn linger(&mut self, dampers: &Dampers, frames: usize) {
        let seconds = (frames * FRAME) as f32 * self.timing.per_sample;
        for key in self.ringing.iter() {
            let voice = &mut self.voices[key.index()];
            let damping = dampers.contact[key] * voice.resonators.usual_damper_loss();
            voice.lingering.advance(self.space, damping, seconds);
        }
    }

    /// Drops the modes that can no longer be heard, but for those of the `rising` keys.
    #[inline(always)]
    pub fn cull<S: Simd>(
        &mut self,
        simd: S,
        dampers: &Dampers,
        rising: KeySet,
        kernel: &mut Kernel,
    ) {
        let total = self.power();
        let [free, damped] = [MASKED, MASKED_UNDER_DAMPER].map(|masked| self.floor(total, masked));
        for key in self.ringing.without(rising).iter() {
            let voice = &mut self.voices[key.index()];
            if !voice.is_blooming() {
                let floor = if dampers.contact[key] == 1.0 { damped } else { free };
                voice.cull(simd, floor, &self.timing, kernel);
                self.ringing.set(key, !voice.live.is_empty());
            }
        }
    }
}
