//! What hosts load. A host only ever holds our objects, and the framework never meets the host.
//!
//! ```text
//!                       ┌─ what the plugin is ──▶ the framework, on `description`
//! host ─▶ vst3/, clap/ ─┼─ audio, values, state ─▶ `Instance`
//!                       └─ the window ──────────▶ `frame`
//! ```
//!
//! The framework answers what never changes: ids, buses, ports, and the parameters' names and
//! texts. It is never activated and has no editor, so it has no work for any thread. Whatever has a
//! thread or a time is ours, and each entry point contains its panics.
#![allow(unsafe_code, reason = "implements the C interfaces of CLAP and VST3")]

mod clap;
mod description;
mod frame;
mod pages;
mod vst3;

pub use clap::clap_entry;
#[cfg(feature = "standalone")]
pub(super) use description::Description;
pub use vst3::*;

use super::block::Buffers;
use super::fault::contain;
use crate::instrument::Address;
use crate::params::Param;
use crate::pitch::Key;

/// Silence costs next to nothing, and a sleeping plugin could not be played from its editor.
const ENDLESS_TAIL: u32 = u32::MAX;

fn start() -> bool {
    contain(nice_plug::wrapper::setup_logger::<description::Description>);
    true
}

/// The numbers by which hosts know the parameters.
struct Ids {
    in_order: Vec<u32>,
    sorted: Vec<(u32, Param)>,
}

impl Ids {
    fn new(id_of: impl FnMut(Param) -> u32) -> Self {
        let in_order: Vec<_> = Param::all().map(id_of).collect();
        let mut sorted: Vec<_> = in_order.iter().copied().zip(Param::all()).collect();
        sorted.sort_by_key(|&(id, _)| id);
        Self { in_order, sorted }
    }

    fn of(&self, param: Param) -> u32 {
        self.in_order[param.index()]
    }

    fn param(&self, id: u32) -> Option<Param> {
        let place = self.sorted.binary_search_by_key(&id, |&(id, _)| id).ok()?;
        Some(self.sorted[place].1)
    }
}

/// Both formats take what is out of range, usually -1, as a wildcard.
fn address(channel: i16, key: i16, id: i32) -> Address {
    Address {
        channel: u8::try_from(channel).ok().filter(|&channel| channel < 16),
        key: u8::try_from(key).ok().and_then(Key::new),
        id: Some(id).filter(|&id| id >= 0),
    }
}

impl Buffers<'_> {
    /// With no samples, unless the host gives two channels.
    ///
    /// # Safety
    /// `channels` is null, or has `count` pointers, each null or to `samples` floats that last for the block.
    unsafe fn of_host(channels: *mut *mut f32, count: usize, samples: usize) -> Self {
        let mut buffers = Self { left: &mut [], right: &mut [], transport: None, outlet: None };
        if channels.is_null() || samples == 0 {
            return buffers;
        }
        // SAFETY: as the caller promises, and the two slices are not the same.
        unsafe {
            match *std::slice::from_raw_parts(channels, count) {
                [left, right] if !left.is_null() && !right.is_null() && left != right => {
                    buffers.left = std::slice::from_raw_parts_mut(left, samples);
                    buffers.right = std::slice::from_raw_parts_mut(right, samples);
                }
                ref others => {
                    let given = others.iter().filter(|channel| !channel.is_null());
                    given.for_each(|channel| channel.write_bytes(0, samples));
                }
            }
        }
        buffers
    }
}
