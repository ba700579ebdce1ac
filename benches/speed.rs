//! Speed and memory, each beside its baseline or budget in the same run: `cargo bench`.
//! MIDI files after `--` are compared with FluidSynth in place of a generated piece.
#![allow(unsafe_code, reason = "an allocator is unsafe to implement")]

#[path = "../tests/support/mod.rs"]
mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use cpu_time::ThreadTime;
use springwire::clock::Seconds;
use springwire::instrument::{Control, Event, Player};
use springwire::output::Discard;
use springwire::piano::{Backend, ModeBank};
use springwire::pitch::Hertz;
use springwire::tuning::TuningControl;
use support::Random;
use support::host::Plugin;
use support::music::{RATE, Score, key, patch};

const BLOCK: usize = 64;
const DEADLINE: f64 = BLOCK as f64 / RATE.0;
const SOUNDFONT: &str = "/usr/share/sounds/sf2/FluidR3_GM.sf2";

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Weighing;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Weighing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Weighing = Weighing;

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// On the thread's own processor clock, which does not count the time that others are given.
fn processor_seconds(work: impl FnOnce()) -> f64 {
    let start = ThreadTime::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The least of a few runs, which is the one that was disturbed least.
fn best(mut work: impl FnMut()) -> f64 {
    (0..5).map(|_| seconds(&mut work)).fold(f64::MAX, f64::min)
}

/// The most megabytes that some work has in use.
fn megabytes(work: impl FnOnce()) -> f64 {
    let before = IN_USE.load(Relaxed);
    PEAK.store(before, Relaxed);
    work();
    (PEAK.load(Relaxed) - before) as f64 / 1e6
}

fn percentile(mut times: Vec<f64>, share: f64) -> f64 {
    times.sort_by(f64::total_cmp);
    times[((times.len() - 1) as f64 * share) as usize]
}

fn kernel() {
    const MODES: usize = 1024;
    const FRAMES: usize = 1000;
    let nanoseconds = |time: f64| 1e9 * time / (MODES * FRAMES * BLOCK) as f64;
    let mut poles: Vec<[f32; 4]> =
        (0..MODES).map(|index| [1.0, 0.0, (index as f32).cos(), (index as f32).sin()]).collect();
    let scalar = nanoseconds(best(|| {
        for _ in 0..FRAMES * BLOCK {
            black_box(poles.iter_mut().fold(0.0, |sum, [re, im, cosine, sine]| {
                (*re, *im) = (*re * *cosine - *im * *sine, *re * *sine + *im * *cosine);
                sum + *re
            }));
        }
    }));
    println!(
        "Kernel, in ns per mode and sample (limit 0.2). A plain loop of complex one-poles: {scalar:.3}"
    );
    for (name, band) in [
        ("above 6.5 kHz", 6600.0..16_000.0),
        ("2.8 to 6.5 kHz", 2900.0..6500.0),
        ("below 2.8 kHz", 30.0..2800.0),
    ] {
        let mut random = Random(1);
        let modes: Vec<_> = (0..MODES)
            .map(|_| (Hertz(random.between(band.start, band.end)), Seconds(100.0)))
            .collect();
        let cost = |backend| {
            let mut bank = ModeBank::new(&modes, RATE, backend);
            let cost = nanoseconds(best(|| (0..FRAMES).for_each(|_| _ = black_box(bank.frame()))));
            format!("{backend:?} {cost:.3} ({:.0}x)", scalar / cost)
        };
        println!(
            "  {name}: {}",
            [Backend::Best, Backend::Avx2, Backend::Baseline].map(cost).join(", ")
        );
    }
}

/// All 88 keys under the pedal, each struck eight times a second, with the stiffness set at every
/// eighth sample. The pedal changes every two seconds, so that notes also enter and leave. Returns
/// each block's share of its deadline, and the most keys and modes that rang.
fn hammer(settings: &str, together: bool) -> (Vec<f64>, (usize, usize)) {
    let (mut instrument, mut random) = (patch(settings).instrument(RATE), Random(1));
    let ([mut left, mut right], mut most) = ([[0.0; 8]; 2], (0, 0));
    let mut block = |index: usize| {
        for sample in (index * BLOCK..(index + 1) * BLOCK).step_by(8) {
            if sample % 96_000 == 0 {
                [0, 127].into_iter().for_each(|depth| instrument.handle(Event::control(64, depth)));
            }
            let struck = match (together, sample % 6000) {
                (true, 0) => 0..88,
                (false, phase) if phase % 64 == 0 && phase / 64 < 88 => phase / 64..phase / 64 + 1,
                _ => 0..0,
            };
            let keys = struck.map(|place| key(21 + (place * 37 % 88) as u8));
            keys.clone()
                .for_each(|key| instrument.handle(Event::press(key, 90 + random.below(38) as u8)));
            instrument.set(
                Control::Tuning(TuningControl::IntervalStiffness),
                0.6 + 0.4 * (sample as f64 * 1e-4).sin(),
            );
            instrument.render(&mut left, &mut right, &mut Discard);
            keys.for_each(|key| instrument.handle(Event::release(key)));
        }
        most = most.max((instrument.load().0.len(), instrument.load().1));
    };
    ((0..22_500).map(|index| processor_seconds(|| block(index)) / DEADLINE).collect(), most)
}

fn worst_case() {
    println!("Worst case, 99.9th-percentile block as a share of its deadline (limit 25%):");
    for (settings, together) in [
        ("default", false),
        ("default rate=2000", false),
        ("least-squares", false),
        ("least-squares mode=spring output=mpe", false),
        ("default", true),
        ("least-squares", true),
    ] {
        let (times, (keys, modes)) = hammer(settings, together);
        let [slow, median] = [0.999, 0.5].map(|share| 100.0 * percentile(times.clone(), share));
        let strokes = if together { "all on one sample" } else { "in turn" };
        println!(
            "  {slow:4.1}% (median {median:3.1}%), {keys} keys and {modes} modes: {settings}, struck {strokes}"
        );
    }
}

fn instance() {
    thread_local!(static SPENT: std::cell::Cell<(Option<Instant>, f64)> = const { std::cell::Cell::new((None, 0.0)) });
    let mut plugin = None;
    let size = megabytes(|| plugin = Some(Plugin::linked()));
    let mut plugin = plugin.unwrap();
    let activation = (0..9).map(|_| {
        plugin.deactivate();
        seconds(|| plugin.activate(RATE.0))
    });
    let activation = percentile(activation.collect(), 0.5);
    plugin.play(&Score::default().note(60, 0.0, 0.1));
    plugin.run(10.0);
    plugin.around_process = |is_start| {
        SPENT.set((
            is_start.then(Instant::now),
            SPENT.get().1 + SPENT.get().0.map_or(0.0, |start| start.elapsed().as_secs_f64()),
        ))
    };
    plugin.run_in_blocks(60.0, BLOCK);
    println!(
        "One CLAP instance: {size:.1} MB with the host's own (limit 30), active in {:.1} ms (limit 50),",
        1e3 * activation
    );
    println!(
        "  and silent it takes {:.4}% of a core in 64-frame blocks (limit 0.1)",
        100.0 * SPENT.get().1 / 60.0
    );
}

fn streaming() {
    let [short, long] = [30.0, 300.0].map(|length| {
        let performance = Score::improvised(1, length, 10.0, 2.0).performance();
        let render = || {
            let (mut player, [mut left, mut right]) =
                (Player::new(patch("default").instrument(RATE), &performance), [[0.0; 512]; 2]);
            while !player.has_faded() {
                player.render(&mut left, &mut right);
            }
        };
        (best(render), megabytes(render))
    });
    println!(
        "A piece ten times longer takes {:.1} times the time, and {:.2} times the memory beside its events",
        long.0 / short.0,
        long.1 / short.1
    );
}

fn whole_piece() {
    let patch = patch("default");
    let [short, long] = [20_000.0, 80_000.0].map(|notes| {
        let performance = Score::improvised(1, notes / 12.0, 12.0, 2.0).performance();
        let tune = || {
            black_box(
                performance.clone().tuned_as_a_whole(&patch.settings(), patch.extras.tables()),
            );
        };
        (seconds(tune), megabytes(tune))
    });
    println!(
        "--whole-piece on 20,000 pedalled notes: {:.2} s (limit 3), {:.0} MB; four times the notes take {:.1} times the time and {:.1} times the memory",
        short.0,
        short.1,
        long.0 / short.0,
        long.1 / short.1
    );
}

fn editor() {
    let (context, mut editor) =
        (egui::Context::default(), springwire::Headless::new(&patch("default")));
    springwire::Headless::prepare(&context);
    Random(1)
        .keys(28..=100, 30)
        .into_iter()
        .for_each(|number| editor.instrument.handle(Event::press(key(number), 80)));
    let frame = |_| {
        editor.play();
        let input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(
                egui::Pos2::ZERO,
                egui::vec2(1200.0, 780.0),
            )),
            ..Default::default()
        };
        seconds(|| {
            let mut output = context.run_ui(input, |ui| editor.show(ui));
            black_box(context.tessellate(std::mem::take(&mut output.shapes), 1.0));
            output.drop_without_applying_deltas();
        })
    };
    println!(
        "An editor frame with 30 notes, laid out and tessellated: {:.2} ms (limit 4)",
        1e3 * percentile((0..600).map(frame).collect(), 0.5)
    );
}

/// Whole programs, writing a WAV file. FluidSynth's time to load its samples is taken off.
fn beside_a_sampler(mut pieces: Vec<PathBuf>) {
    if !Path::new(SOUNDFONT).exists()
        || Command::new("fluidsynth").arg("--version").output().is_err()
    {
        return println!(
            "FluidSynth with {SOUNDFONT} is not installed, so there is no comparison with it"
        );
    }
    // In memory if possible, so that neither waits for a disk.
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let (output, one_note) = (folder.path().join("out.wav"), folder.path().join("note.mid"));
    std::fs::write(&one_note, Score::default().note(60, 0.0, 0.1).file()).unwrap();
    if pieces.is_empty() {
        pieces.push(folder.path().join("pedalled-arpeggios.mid"));
        std::fs::write(&pieces[0], Score::improvised(1, 60.0, 10.0, 2.0).file()).unwrap();
    }
    let time = |command: &mut Command| {
        best(|| {
            assert!(command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success())
        })
    };
    let sampler = |piece: &Path| {
        time(
            Command::new("fluidsynth")
                .args(["-ni", "-q", "-r", "48000", SOUNDFONT])
                .arg(piece)
                .arg("-F")
                .arg(&output),
        )
    };
    let loading = sampler(&one_note);
    for piece in pieces {
        let ours = time(
            Command::new(env!("CARGO_BIN_EXE_springwire"))
                .arg("render")
                .arg(&piece)
                .args(["--block", "128", "-o"])
                .arg(&output),
        );
        println!(
            "{}: {:.1} times FluidSynth's speed",
            piece.file_name().unwrap().display(),
            (sampler(&piece) - loading) / ours
        );
    }
}

fn main() {
    kernel();
    worst_case();
    instance();
    streaming();
    whole_piece();
    editor();
    beside_a_sampler(
        std::env::args()
            .skip(1)
            .filter(|argument| !argument.starts_with('-'))
            .map(PathBuf::from)
            .collect(),
    );
}
