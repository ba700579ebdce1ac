//! `process()` neither allocates nor frees.
#![allow(unsafe_code, reason = "an allocator is unsafe to implement")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use springwire::params::PRESETS;

use super::state::full_patch;
use crate::support::host::Plugin;
use crate::support::music::Score;
use crate::support::{Random, music};

thread_local! {
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

fn count() {
    if IS_WATCHED.get() {
        CALLS.set(CALLS.get() + 1);
    }
}

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count();
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count();
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// How often this thread's work calls the allocator.
pub fn calls_during(work: impl FnOnce()) -> usize {
    let before = CALLS.get();
    IS_WATCHED.set(true);
    work();
    IS_WATCHED.set(false);
    CALLS.get() - before
}

/// The same, for only the parts of it that a host marks with the function that it is given.
pub fn calls_during_blocks(work: impl FnOnce(fn(bool))) -> usize {
    let before = CALLS.get();
    work(|is_inside| IS_WATCHED.set(is_inside));
    CALLS.get() - before
}

#[test]
fn the_counter_counts() {
    assert_eq!(calls_during(|| drop(std::hint::black_box(vec![1]))), 2);
}

#[test]
fn process_never_allocates_while_presets_scales_and_outputs_change() {
    let (mut plugin, mut random) = (Plugin::linked(), Random(1));
    plugin.around_process = |is_inside| IS_WATCHED.set(is_inside);
    plugin.play(&Score::improvised(1, 12.0, 40.0, 2.0).chord(
        &(21..=108).collect::<Vec<_>>(),
        3.0,
        4.0,
    ));
    let patches = PRESETS
        .iter()
        .map(|preset| preset.patch())
        .chain([full_patch(), music::patch("least-squares reverse=1")]);
    for patch in patches {
        plugin.load_patch(&patch);
        plugin.automate(
            0.05,
            ["output=mpe", "output=mts", "output=expression", "mode=solver alternatives=on"]
                [random.below(4)],
        );
        plugin.automate(0.11, "inharmonicity=2 scale=custom interval_scale=designed");
        plugin.playing_from = (random.below(2) == 0).then_some(0.0);
        assert!(plugin.run_in_blocks(0.3, 1 + random.below(700)).peak() > 0.0);
    }
    plugin.reset();
    assert!(plugin.outbox.wires.len() > 100);
    assert_eq!(CALLS.get(), 0);
}
