//! Rendering one frame of the whole piano.

use fearless_simd::{Simd, dispatch};

use super::Piano;
use super::hammer::Blow;
use super::lanes::{FRAME, Frame, Signal};
use super::noise::smoothstep;
use super::reverse::Swell;
use crate::pitch::Key;

/// Frames between looks for modes that can no longer be heard.
const CULL_INTERVAL: usize = 16;
/// A mode is dropped when its power is 70 dB below the whole piano's, or 120 dB below full scale.
const MASKED: f32 = 1e-7;
const INAUDIBLE: f32 = 1e-12;
/// A struck string hears the others once it has less than this share of the power.
const QUIET_ENOUGH_TO_LISTEN: f32 = 0.01;
/// Voices that are laid out for a new voicing in one frame.
const REVOICED_AT_ONCE: usize = 4;

impl Piano {
    pub(super) fn begin_frame_if_due(&mut self) {
        if self.cursor < FRAME {
            return;
        }
        self.move_dampers();
        (self.cursor, self.dampers_at) = (0, 0);
        self.revoice_some();
        self.body.sympathy.update(&self.designs, &self.dampers, &self.voicing);

        let bridge = std::mem::take(&mut self.dry).mid;
        dispatch!(self.level, simd => self.render_strings(simd));
        if self.swelling {
            dispatch!(self.level, simd => self.render_swells(simd));
        }
        self.heard = self.dry;
        dispatch!(self.level, simd => self.body.render(simd, &bridge, &mut self.heard));
        dispatch!(self.level, simd => self.room.render(simd, &bridge, self.voicing.room, &mut self.heard));

        self.frames += 1;
        self.body_rings |= !self.ringing.is_empty() || self.swelling;
        if self.frames.is_multiple_of(CULL_INTERVAL) {
            dispatch!(self.level, simd => self.cull(simd));
        }
    }

    /// Takes turns among the ringing voices, so that none waits for ever while a knob moves.
    /// A silent voice is laid out when it is struck.
    fn revoice_some(&mut self) {
        let waiting = self.ringing.intersection(self.unvoiced);
        let skipped = (self.frames * REVOICED_AT_ONCE).checked_rem(waiting.len()).unwrap_or(0);
        for key in waiting.iter().cycle().skip(skipped).take(REVOICED_AT_ONCE.min(waiting.len())) {
            self.revoice(key, self.voices[key.index()].string);
        }
    }

    #[inline(always)]
    fn render_strings<S: Simd>(&mut self, simd: S) {
        for key in self.ringing.iter() {
            self.voices[key.index()].ring(
                simd,
                self.dampers.contact(key),
                &self.timing,
                &mut self.kernel,
            );
        }
        self.kernel.mix_down(simd, &mut self.dry);
        for key in self.ringing.iter() {
            self.voices[key.index()].render_attack(simd, &mut self.kernel, &mut self.dry);
        }
    }

    #[inline(always)]
    fn render_swells<S: Simd>(&mut self, simd: S) {
        for swell in &mut self.swells {
            if !swell.is_sounding() {
                continue;
            }
            let (start, end) = swell.fade_in().unwrap_or((1.0, 1.0));
            let mut sound = Frame::default();
            swell.ring(simd, &self.timing, &mut self.kernel);
            self.kernel.mix_down(simd, &mut sound);
            let gains = std::array::from_fn(|index| {
                smoothstep(start + (end - start) * index as f32 / FRAME as f32)
            });
            self.dry.add(&sound, &Signal(gains));
        }
        self.swelling = self.swells.iter().any(Swell::is_sounding);
    }

    /// Adds a stroke at the cursor to the frame that has been rendered.
    #[inline(always)]
    pub(super) fn add_stroke<S: Simd>(&mut self, simd: S, key: Key, blow: &Blow) {
        let (voice, mut stroke) = (&mut self.voices[key.index()], Frame::default());
        voice.strike(simd, blow, self.cursor, &self.timing);
        voice.render_attack(simd, &mut self.kernel, &mut stroke);
        let whole = Signal([1.0; FRAME]);
        self.dry.add(&stroke, &whole);
        self.heard.add(&stroke, &whole);
        self.body_rings = true;
    }

    #[inline(always)]
    fn cull<S: Simd>(&mut self, simd: S) {
        let total: f32 = self.ringing.iter().map(|key| self.voices[key.index()].power).sum();
        let bridge_is_still = self.ringing.is_empty() && !self.swelling;
        for key in self.ringing.iter() {
            let voice = &mut self.voices[key.index()];
            voice.cull(simd, (total * MASKED).max(INAUDIBLE), &self.timing);
            self.body.sympathy.set_deaf(key, voice.power > total * QUIET_ENOUGH_TO_LISTEN);
            self.ringing.set(key, !voice.live.is_empty());
        }
        self.body_rings = self.body.cull(simd, bridge_is_still);
    }
}
