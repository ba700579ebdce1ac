//! One plugin in a project, whatever its format. Any thread may call any of this, and none of it
//! calls the host but through `wake`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::block::{Block, Buffers, Playing};
use super::edits::{Edit, Edits};
use super::engine::Engine;
use super::fault::{contain, lock, try_lock};
use super::host_values::HostValues;
use super::state::{Framing, State};
use super::worker::{Chore, Chores, LARGE_STACK, Worker};
use crate::clock::SampleRate;
use crate::editor::{Feeder, Host, Shared};
use crate::instrument::Control;
use crate::output::{EspLink, EspRole, OutputControl};
use crate::params::Param;

/// Hertz. Far beyond what hosts use; outside these, activation is refused.
const RATES: std::ops::RangeInclusive<f64> = 100.0..=3_100_000.0;

/// The audio thread only tries its lock, and others take that only while nothing can play.
struct Processor {
    feeder: Feeder,
    /// Made at activation, so that scanning the plugin costs nothing.
    engine: Option<Box<Engine>>,
    /// While it is active.
    chores: Option<Arc<Chores>>,
    has_panicked: bool,
}

pub struct Instance {
    pub values: HostValues,
    pub edits: Edits,
    pub shared: Arc<Shared>,
    state: State,
    /// Whether there is something to save that the host has not heard of.
    is_changed: AtomicBool,
    processor: Mutex<Processor>,
    worker: Mutex<Option<Worker>>,
    link: EspLink,
    wake: Box<dyn Fn() + Send + Sync>,
}

impl Instance {
    /// `wake` asks, from the editor's thread, for a call on the host's main one.
    pub fn new(framing: Framing, wake: impl Fn() + Send + Sync + 'static) -> Arc<Self> {
        let feeder = Feeder::new();
        Arc::new(Self {
            values: HostValues::new(),
            edits: Edits::new(),
            shared: feeder.shared.clone(),
            state: State::new(framing),
            is_changed: false.into(),
            processor: Mutex::new(Processor {
                feeder,
                engine: None,
                chores: None,
                has_panicked: false,
            }),
            worker: Mutex::default(),
            link: EspLink::default(),
            wake: Box::new(wake),
        })
    }

    /// Returns whether it can play. It must be deactivated before it is let go.
    pub fn activate(self: &Arc<Self>, rate: SampleRate) -> bool {
        self.deactivate();
        let own = self.clone();
        let start = || Worker::start(move |chore| own.work(chore, rate));
        let Some(worker) = RATES.contains(&rate.0).then(start).flatten() else { return false };
        let is_built = std::thread::scope(|scope| {
            let builder = std::thread::Builder::new().stack_size(LARGE_STACK);
            let thread = builder.spawn_scoped(scope, || self.rebuild(rate));
            thread.is_ok_and(|thread| thread.join().is_ok())
        });
        if is_built {
            self.link.connect(self.wanted_role());
            lock(&self.processor).chores = Some(worker.chores.clone());
            *lock(&self.worker) = Some(worker);
        }
        is_built
    }

    pub fn deactivate(&self) {
        let worker = lock(&self.worker).take();
        drop(worker);
        lock(&self.processor).chores = None;
        // An inactive master would hold every client at its last chord.
        self.link.connect(EspRole::Off);
    }

    fn wanted_role(&self) -> EspRole {
        let param = Param::of(Control::Output(OutputControl::Esp));
        let value = self.shared.learned.held(param).unwrap_or_else(|| self.values.heard(param));
        EspRole::from_value(value)
    }

    fn work(&self, chore: Chore, rate: SampleRate) {
        match chore {
            Chore::Connect => self.link.connect(self.wanted_role()),
            Chore::TakeOver => self.link.take_over(),
            Chore::Rebuild => self.rebuild(rate),
        }
    }

    fn rebuild(&self, rate: SampleRate) {
        let earlier = lock(&self.processor).engine.take();
        let build = |earlier| Engine::new(rate, &self.values, &self.shared, earlier);
        let engine = contain(|| build(earlier)).unwrap_or_else(|| build(None));
        let mut processor = lock(&self.processor);
        processor.engine = Some(engine);
        processor.has_panicked = false;
    }

    /// Falls silent at once.
    pub fn reset(&self) {
        self.with_engine(|playing| playing.engine.reset());
    }

    /// Plays a block, whose events `feed` hands in. If that cannot be done the block is silent,
    /// and its values are still kept.
    pub fn process(&self, mut buffers: Buffers, mut feed: impl FnMut(&mut Block)) {
        let mut run = |playing: Option<Playing>| {
            let mut block = Block::new(&self.values, &mut buffers, playing);
            feed(&mut block);
            block.finish();
        };
        if self.with_engine(|playing| run(Some(playing))).is_none() {
            contain(|| run(None));
            self.shared.show_change();
        }
    }

    /// After a panic the worker makes a new engine.
    fn with_engine(&self, work: impl FnOnce(Playing)) -> Option<()> {
        let mut processor = try_lock(&self.processor).filter(|found| !found.has_panicked)?;
        let Processor { feeder, engine, chores, has_panicked } = &mut *processor;
        let (engine, chores) = (engine.as_deref_mut()?, chores.as_deref()?);
        let outcome = contain(|| work(Playing { engine, feeder, link: &self.link, chores }));
        if outcome.is_none() {
            *has_panicked = true;
            chores.ask(Chore::Rebuild);
        }
        outcome
    }

    pub fn save(&self, mut stream: impl std::io::Write) -> bool {
        stream.write_all(&self.state.save(&self.values, &self.shared)).is_ok()
    }

    /// Returns false for a state that is refused, which changes nothing that is heard.
    pub fn load(&self, stream: impl std::io::Read) -> bool {
        let is_loaded = self.state.load(stream, &self.values, &self.shared);
        if is_loaded {
            self.edits.forget_moves();
        }
        self.shared.show_change();
        is_loaded
    }

    /// Whether the host should be told that there is something to save.
    pub fn take_changed(&self) -> bool {
        self.is_changed.swap(false, Ordering::Relaxed)
    }

    fn record(&self, param: Param, edit: Edit) {
        self.edits.record(param, edit);
        self.wake();
    }
}

impl Host for Instance {
    fn value(&self, param: Param) -> f64 {
        self.values.get(param).into()
    }

    fn begin(&self, param: Param) {
        self.record(param, Edit::Begin);
    }

    fn set(&self, param: Param, value: f64) {
        // By way of its share, so that the host's echo changes nothing.
        let share = param.travel().normalize(value as f32);
        self.values.set_share(param, share);
        self.state.drop_refused(&self.shared);
        self.record(param, Edit::Move(share));
    }

    fn end(&self, param: Param) {
        self.record(param, Edit::End);
    }

    fn mark_changed(&self) {
        self.state.drop_refused(&self.shared);
        self.is_changed.store(true, Ordering::Relaxed);
        self.wake();
    }

    fn wake(&self) {
        (self.wake)();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instrument::Event;
    use crate::pitch::Key;

    fn peak(instance: &Instance, feed: impl FnMut(&mut Block)) -> f32 {
        let [mut left, mut right] = [[f32::NAN; 2048]; 2];
        let buffers = Buffers { left: &mut left, right: &mut right, transport: None, outlet: None };
        instance.process(buffers, feed);
        assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
        left.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    #[test]
    fn a_panic_in_a_block_loses_neither_its_values_nor_the_sound() {
        let (instance, gain) = (Instance::new(Framing::Plain, || {}), Param::find("gain").unwrap());
        let strike = |block: &mut Block| block.play(Event::press(Key::C4, 90));
        assert!(instance.activate(SampleRate::default()));
        let mut is_first = true;
        let failed = peak(&instance, |block| {
            strike(block);
            block.advance_to(1000);
            assert!(!std::mem::take(&mut is_first), "a fault that this test brings about");
            block.values.set(gain, -3.0);
        });
        assert_eq!((failed, instance.values.get(gain)), (0.0, -3.0));
        assert!((0..3000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            peak(&instance, strike) > 0.01
        }));
        instance.deactivate();
        assert_eq!(Arc::strong_count(&instance), 1);
    }
}
