//! All that moves the bridge: struck strings, reverse notes, and the knocks on the soundboard.

use fearless_simd::Simd;

use super::action::dampers::Dampers;
use super::action::hammer::Blow;
use super::design::voicing::Voicing;
use super::dsp::frame::Frame;
use super::dsp::kernel::Kernel;
use super::locking::Locking;
use super::locking::notes::Notes;
use super::soundboard::Soundboard;
use super::soundboard::knocks::{self, Knocks};
use super::strings::Strings;
use super::strings::onsets::{Onsets, Struck};
use super::strings::reverse::Swells;
use crate::clock::SampleRate;
use crate::pitch::{Key, KeySet, PerKey};

#[derive(Debug)]
pub struct Sources {
    pub strings: Strings,
    pub swells: Swells,
    pub board: Soundboard,
    pub locking: Locking,
    knocks: Knocks,
    /// The strokes of the present sample, which are launched together.
    struck: KeySet,
    blows: PerKey<Blow>,
    onsets: Onsets,
    kernel: Kernel,
}

impl Sources {
    pub fn new(rate: SampleRate, voicing: &Voicing) -> Self {
        Self {
            strings: Strings::new(rate, voicing),
            swells: Swells::new(),
            board: Soundboard::new(rate),
            locking: Locking::new(rate),
            knocks: Knocks::new(),
            struck: KeySet::EMPTY,
            blows: PerKey::default(),
            onsets: Onsets::new(rate),
            kernel: Kernel::new(),
        }
    }

    pub fn silence(&mut self) {
        self.strings.silence();
        self.swells.silence();
        self.board.silence(0);
        self.locking.silence();
        self.onsets.clear();
        self.struck = KeySet::EMPTY;
    }

    pub fn are_ringing(&self) -> bool {
        !self.strings.ringing.is_empty()
            || self.swells.are_sounding()
            || self.board.is_ringing()
            || !self.onsets.is_empty()
    }

    pub fn strike(&mut self, key: Key, blow: Blow, voicing: &Voicing) {
        self.board.diffuse.voice(voicing);
        self.board.knock(&self.knocks.hammer(self.strings.design(key, voicing), &blow));
        self.blows[key] = blow;
        self.struck.insert(key);
    }

    pub fn choke(&mut self, key: Key) {
        self.struck.remove(key);
        self.strings.voice_mut(key).choked = true;
        self.swells.end(key);
        if self.strings.ringing.iter().all(|key| self.strings.voice(key).choked) {
            self.board.diffuse.hush();
        }
    }

    pub fn land_dampers(&mut self, keys: KeySet, voicing: &Voicing) {
        if !keys.is_empty() && voicing.has_noises() {
            let power = keys.iter().map(|key| self.strings.voice(key).power).sum();
            self.board.diffuse.rub(knocks::dampers_land(power, voicing));
        }
    }

    /// Every stroke knocks, as keys and the pedal do.
    pub fn has_strokes(&self) -> bool {
        self.board.is_knocked()
    }

    /// What the strokes of the present sample add to its frame, `delay` samples into which it lies.
    #[inline(always)]
    pub fn launch<S: Simd>(
        &mut self,
        simd: S,
        delay: usize,
        dampers: &Dampers,
        voicing: &Voicing,
    ) -> Frame {
        let keys = std::mem::take(&mut self.struck);
        let struck = &mut Struck { strings: &mut self.strings, board: &mut self.board };
        self.onsets.make_way(simd, keys, struck);
        keys.iter().for_each(|key| struck.strings.prepare(key, voicing));
        struck.strings.strike(simd, keys, &self.blows, delay);
        if !keys.is_empty() {
            let (strings, swells) = (&mut *struck.strings, &mut self.swells);
            let open = dampers.open();
            self.locking.strike(&mut Notes { strings, swells, open, struck: keys }, delay);
        }
        for key in keys.iter() {
            struck.strings.voice_mut(key).launch(simd, &self.blows[key], delay);
        }
        let knock = struck.board.take_impulse(simd, delay);
        self.onsets.begin(simd, (keys, knock, delay), struck, &mut self.kernel)
    }

    /// Adds the next frame.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, dampers: &Dampers, frame: &mut Frame) {
        if self.locking.is_time_to_look() {
            let (strings, swells) = (&mut self.strings, &mut self.swells);
            let open = dampers.open();
            self.locking.look(&mut Notes { strings, swells, open, struck: KeySet::EMPTY });
        }
        self.strings.ring(simd, dampers, &mut self.kernel);
        self.board.diffuse.openness = dampers.lift();
        self.board.ring(simd, &mut self.kernel, frame);
        self.kernel.mix_down(simd, frame);
        let struck = &mut Struck { strings: &mut self.strings, board: &mut self.board };
        self.onsets.render(simd, struck, &mut self.kernel, frame);
        self.swells.render(simd, &self.strings.timing, &mut self.kernel, frame);
    }

    /// Follow with [`Self::render`].
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, dampers: &Dampers) {
        self.strings.cull(simd, dampers, self.onsets.keys(), &mut self.kernel);
        self.board.cull(simd, self.strings.power(), &mut self.kernel);
    }
}
