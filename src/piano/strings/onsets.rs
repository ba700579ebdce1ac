//! The first millisecond of each stroke, in which it is faded in from its own sample.
//!
//! All that happens on one sample shares one fade, and so one pass through the kernel.

use fearless_simd::Simd;

use super::Strings;
use crate::clock::{SampleRate, Seconds};
use crate::piano::dsp::frame::{FRAME, Frame, Signal};
use crate::piano::dsp::kernel::Kernel;
use crate::piano::dsp::noise::smoothstep;
use crate::piano::soundboard::{Impulse, Soundboard};
use crate::pitch::KeySet;

/// About as long as a hammer is on its string.
const CONTACT: Seconds = Seconds(0.0012);
/// One for each sample of a frame. Only a flood of strokes has more in the air, and ends the oldest early.
const MOST_ONSETS: usize = FRAME;

#[derive(Clone, Debug)]
struct Onset {
    /// Samples since the stroke, at the start of the next frame to be rendered.
    elapsed: f32,
    keys: KeySet,
    knock: Impulse,
}

/// What an onset sets moving.
pub struct Struck<'a> {
    pub strings: &'a mut Strings,
    pub board: &'a mut Soundboard,
}

#[derive(Debug)]
pub struct Onsets {
    /// The oldest first.
    active: Vec<Onset>,
    per_sample: f32,
}

impl Onsets {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            active: Vec::with_capacity(MOST_ONSETS),
            per_sample: (CONTACT.0 * rate.0).recip() as f32,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.active.is_empty()
    }

    pub fn keys(&self) -> KeySet {
        self.active.iter().fold(KeySet::EMPTY, |keys, onset| keys.union(onset.keys))
    }

    pub fn clear(&mut self) {
        self.active.clear();
    }

    /// Ends the onsets of keys that are about to be struck again, where they have got to.
    #[inline(always)]
    pub fn make_way<S: Simd>(&mut self, simd: S, keys: KeySet, struck: &mut Struck) {
        for onset in &mut self.active {
            for key in onset.keys.intersection(keys).iter() {
                struck
                    .strings
                    .voice_mut(key)
                    .absorb(simd, smoothstep(onset.elapsed * self.per_sample));
            }
            onset.keys = onset.keys.without(keys);
        }
        if self.active.len() == MOST_ONSETS {
            self.active.remove(0).end(simd, self.per_sample, struck);
        }
    }

    /// The rest of the present frame, for keys and a knock that start `delay` samples into it.
    #[inline(always)]
    pub fn begin<S: Simd>(
        &mut self,
        simd: S,
        (keys, knock, delay): (KeySet, Impulse, usize),
        struck: &mut Struck,
        kernel: &mut Kernel,
    ) -> Frame {
        let (mut onset, mut frame) =
            (Onset { elapsed: -(delay as f32), keys, knock }, Frame::default());
        if onset.render(simd, self.per_sample, struck, kernel, &mut frame) {
            self.active.push(onset);
        }
        frame
    }

    /// Adds the next frame of every onset. The kernel must hold nothing else.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        struck: &mut Struck,
        kernel: &mut Kernel,
        frame: &mut Frame,
    ) {
        // The oldest end first.
        let mut ended = 0;
        for onset in &mut self.active {
            ended += usize::from(!onset.render(simd, self.per_sample, struck, kernel, frame));
        }
        self.active.drain(..ended);
    }
}

impl Onset {
    /// Returns whether it goes on.
    #[inline(always)]
    fn render<S: Simd>(
        &mut self,
        simd: S,
        per_sample: f32,
        struck: &mut Struck,
        kernel: &mut Kernel,
        frame: &mut Frame,
    ) -> bool {
        let (mut sound, mut fade) = (Frame::default(), Signal::default());
        for key in self.keys.iter() {
            struck.strings.voice_mut(key).rise(simd, kernel);
        }
        struck.board.rise(simd, &mut self.knock, kernel, &mut sound);
        kernel.mix_down(simd, &mut sound);
        for (index, gain) in fade.0.iter_mut().enumerate() {
            *gain = smoothstep((self.elapsed + index as f32) * per_sample);
        }
        frame.add(&sound, &fade);
        self.elapsed += FRAME as f32;
        let goes_on = self.elapsed * per_sample < 1.0;
        if !goes_on {
            self.end(simd, per_sample, struck);
        }
        goes_on
    }

    #[inline(always)]
    fn end<S: Simd>(&mut self, simd: S, per_sample: f32, struck: &mut Struck) {
        let risen = smoothstep(self.elapsed * per_sample);
        for key in self.keys.iter() {
            struck.strings.voice_mut(key).absorb(simd, risen);
        }
        struck.board.absorb(simd, &mut self.knock, risen);
    }
}
