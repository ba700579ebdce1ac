//! Seeded sequences of all that a host may do, on its main and its audio thread at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use springwire::params::{Kind, Param};

use super::host::{self, Input, Plugin};
use super::measure::Audio;
use super::vst3::{self, Vst3};
use super::{Random, rules};

/// A host of either format.
pub trait Host {
    type Audio: Send;

    fn new() -> Self;
    fn start(&mut self) -> Self::Audio;
    fn stop(&mut self, audio: Self::Audio);
    /// Each parameter's id.
    fn ids(&self) -> Vec<u32>;
    /// With a value, a controller or a note at each of these samples.
    fn block(audio: &mut Self::Audio, frames: usize, moves: &[(usize, Move)]) -> Audio;
    fn save(&mut self) -> Vec<u8>;
    fn load(&mut self, state: &[u8]) -> bool;
    /// Gives the main thread a turn. Returns a size that the editor has asked for.
    fn idle(&mut self) -> Option<(u32, u32)>;
    fn open(&mut self, parent: u32);
    fn close(&mut self);
    fn size(&mut self) -> (u32, u32);
    fn resize(&mut self, size: (u32, u32));
    fn rules(&self) -> &rules::Rules;
}

#[derive(Clone, Copy)]
pub enum Move {
    Value(Param, u32, f64),
    Control(u8, u8),
    Note(u8, bool),
}

fn moves(random: &mut Random, frames: usize, ids: &[u32]) -> Vec<(usize, Move)> {
    let one = |_| {
        let share = [0.0, 1.0, random.unit(), random.unit()][random.below(4)];
        let param = Param::all().nth(random.below(ids.len())).unwrap();
        let chosen = match random.below(3) {
            0 => Move::Value(param, ids[param.index()], share),
            1 => Move::Control(random.below(128) as u8, (share * 127.0) as u8),
            _ => Move::Note(random.below(128) as u8, random.below(3) == 0),
        };
        (random.below(frames), chosen)
    };
    let mut moves: Vec<_> = (0..3).map(one).collect();
    moves.sort_by_key(|&(sample, _)| sample);
    moves
}

/// Activates and deactivates a new instance `rounds` times. Meanwhile it plays, saves and loads, and
/// gives `also` its turns. Then it must still sound, with no rule broken and no panic on any thread.
pub fn play<H: Host>(seed: u64, rounds: usize, mut also: impl FnMut(&mut H, &mut Random)) {
    let (mut host, mut random) = (H::new(), Random(seed));
    let (panics, ids, mut states) = (rules::panics(), host.ids(), vec![host.save()]);
    let mut act = |host: &mut H, random: &mut Random| {
        let state = states[random.below(states.len())].clone();
        match random.below(8) {
            0 => states.push(host.save()),
            1 => assert!(host.load(&state)),
            2 => assert!(!host.load(&state[..random.below(state.len())])),
            _ => also(host, random),
        }
        // What was refused is handed back, and is no state to load.
        states.retain(|state| state.ends_with(b"}}"));
        std::thread::sleep(Duration::from_millis(random.below(3) as u64));
    };
    let fresh = host.save();
    for round in 0..rounds as u64 {
        let (mut audio, is_over) = (host.start(), AtomicBool::new(false));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut random = Random(seed << 16 | round);
                // The bound ends it if the main thread has failed.
                for _ in (0..100_000).take_while(|_| !is_over.load(Ordering::SeqCst)) {
                    let frames = [0, 1, 63, 256, 512, 2048][random.below(6)];
                    H::block(&mut audio, frames, &moves(&mut random, frames, &ids));
                    std::thread::sleep(Duration::from_millis(2));
                }
            });
            (0..30).for_each(|_| act(&mut host, &mut random));
            is_over.store(true, Ordering::SeqCst);
        });
        host.stop(audio);
        (0..random.below(5)).for_each(|_| act(&mut host, &mut random));
    }
    host.close();
    let mut audio = host.start();
    H::block(&mut audio, 64, &[]);
    assert!(host.load(&fresh));
    let loud = [Move::Control(7, 127), Move::Control(121, 0), Move::Note(60, true)];
    let peak = H::block(&mut audio, 8000, &[(0, loud[0]), (1, loud[1]), (2, loud[2])]).peak();
    host.stop(audio);
    assert!(peak > 0.001, "seed {seed}: it has gone deaf");
    assert!(!host.rules().has_open_gesture() && rules::panics() == panics, "seed {seed}");
}

impl Host for Plugin {
    type Audio = host::AudioThread;

    fn new() -> Self {
        Self::linked()
    }

    fn start(&mut self) -> Self::Audio {
        self.activate(48_000.0);
        self.lend_audio()
    }

    fn stop(&mut self, audio: Self::Audio) {
        self.take_back(audio);
        self.deactivate();
    }

    fn ids(&self) -> Vec<u32> {
        Param::all().map(|param| self.id(&param.id).get()).collect()
    }

    fn block(audio: &mut Self::Audio, frames: usize, moves: &[(usize, Move)]) -> Audio {
        let input = |&(sample, chosen): &(usize, Move)| {
            let input = match chosen {
                Move::Value(param, id, share) => {
                    let (min, max) = param.range();
                    let is_number = matches!(param.kind, Kind::Number { .. });
                    Input::Value(
                        id.into(),
                        if is_number { share } else { (share * (max - min)).round() },
                    )
                }
                Move::Control(number, value) => Input::Midi([0xb0, number, value]),
                Move::Note(key, is_on) => Input::Midi([0x90, key, 90 * u8::from(is_on)]),
            };
            (sample as u32, input)
        };
        audio.block(frames, moves.iter().map(input))
    }

    fn save(&mut self) -> Vec<u8> {
        self.save()
    }

    fn load(&mut self, state: &[u8]) -> bool {
        self.load(state)
    }

    fn idle(&mut self) -> Option<(u32, u32)> {
        self.idle();
        self.requests(|requests| requests.size.lock().unwrap().take())
    }

    fn open(&mut self, parent: u32) {
        self.open(parent);
    }

    fn close(&mut self) {
        self.close();
    }

    fn size(&mut self) -> (u32, u32) {
        self.size()
    }

    fn resize(&mut self, size: (u32, u32)) {
        self.resize(size);
    }

    fn rules(&self) -> &rules::Rules {
        &self.rules
    }
}

/// With the ids of the first channel's controllers.
pub struct Vst3Audio(vst3::audio::AudioThread, Vec<u32>);

impl Host for Vst3 {
    type Audio = Vst3Audio;

    fn new() -> Self {
        Self::new()
    }

    fn start(&mut self) -> Vst3Audio {
        Vst3Audio(self.activate(), (0..128).map(|number| self.mapped(0, number)).collect())
    }

    fn stop(&mut self, _: Vst3Audio) {
        self.deactivate();
    }

    fn ids(&self) -> Vec<u32> {
        Param::all().map(|param| self.id(&param.id)).collect()
    }

    fn block(
        Vst3Audio(audio, mapped): &mut Vst3Audio,
        frames: usize,
        moves: &[(usize, Move)],
    ) -> Audio {
        use vst3::audio::{NO_ID, RATE, off, on};
        for &(sample, chosen) in moves {
            let (seconds, sample) = (sample as f64 / RATE, sample as i32);
            match chosen {
                Move::Value(_, id, share) => audio.change(id, sample, share),
                Move::Control(number, value) => {
                    audio.change(mapped[usize::from(number)], sample, f64::from(value) / 127.0)
                }
                Move::Note(key, true) => audio.events.push(on(seconds, key.into(), NO_ID, 0.0)),
                Move::Note(key, false) => audio.events.push(off(seconds, key.into(), NO_ID)),
            }
        }
        audio.block(frames)
    }

    fn save(&mut self) -> Vec<u8> {
        Self::save(self)
    }

    fn load(&mut self, state: &[u8]) -> bool {
        Self::load(self, state)
    }

    fn idle(&mut self) -> Option<(u32, u32)> {
        Self::idle(self)
    }

    fn open(&mut self, parent: u32) {
        self.open(parent);
    }

    fn close(&mut self) {
        self.close();
    }

    fn size(&mut self) -> (u32, u32) {
        Self::size(self)
    }

    fn resize(&mut self, size: (u32, u32)) {
        self.resizer()(size);
    }

    fn rules(&self) -> &rules::Rules {
        &self.handler.rules
    }
}
