use super::*;
use crate::clock::{SampleRate, Seconds};
use crate::editor::instance::feeder::Feeder;
use crate::editor::instance::shared::{Request, Shared, lock};
use crate::instrument::{EDITOR_CHANNEL, Piece};
use crate::output::{Discard, EspStatus};
use crate::params::{PRESETS, Param, Patch};
use crate::pitch::Key;

const BLOCK: usize = 128;

struct Relayed {
    near: Near,
    far: Far,
    patch: Patch,
    /// What the present receiver has been sent, and the one before.
    midi: Vec<Vec<u8>>,
    earlier_midi: Vec<Vec<u8>>,
}

impl Relayed {
    fn new(patch: &Patch) -> Self {
        let near = Near::new();
        near.shared.set_extras(patch.extras.clone());
        let far = Far::new(SampleRate::default());
        let mut relayed =
            Self { near, far, patch: patch.clone(), midi: Vec::new(), earlier_midi: Vec::new() };
        relayed.send();
        relayed
    }

    /// Returns how many bytes that took.
    fn send(&mut self) -> usize {
        let shared = self.near.shared.clone();
        let value = |param| shared.learned.held(param).unwrap_or(self.patch.get(param));
        let orders = self.near.orders(value);
        self.far.obey(&orders);
        orders.len()
    }

    fn play(&mut self, blocks: usize) -> Vec<f32> {
        let mut audio = Vec::new();
        for _ in 0..blocks {
            let [mut left, mut right] = [[0.0; BLOCK]; 2];
            self.send();
            self.far.render(&mut left, &mut right);
            self.near.take(&self.far.reports(), |outgoing| match outgoing {
                Outgoing::Message(message) => self.midi.push(message),
                Outgoing::HandOver => self.earlier_midi = std::mem::take(&mut self.midi),
            });
            audio.extend(left);
        }
        audio
    }

    fn snapshot(&self) -> Snapshot {
        lock(&self.near.shared.feed).snapshots.read().clone()
    }
}

fn play_piece(shared: &Shared) -> std::sync::Arc<Programme> {
    let programme = std::sync::Arc::new(Programme::new(&Piece::default().performance()));
    shared.play(Audition::new(programme.clone(), Seconds(0.0), programme.span.clone()));
    programme
}

#[test]
fn every_preset_sounds_and_shows_through_the_relay_as_it_does_without() {
    const BLOCKS: usize = 200;
    for preset in PRESETS.iter() {
        let (patch, mut feeder) = (preset.patch(), Feeder::new());
        let mut instrument = Patch::default().instrument(SampleRate::default());
        for param in Param::all() {
            instrument.set(param.control, patch.get(param));
        }
        feeder.shared.set_extras(patch.extras.clone());
        feeder.shared.set_open(true);
        play_piece(&feeder.shared);
        let mut direct = Vec::new();
        for _ in 0..BLOCKS {
            let [mut left, mut right] = [[0.0; BLOCK]; 2];
            feeder.deliver(&mut instrument);
            feeder.render(&mut instrument, &mut left, &mut right, &mut Discard);
            feeder.report(&instrument, &left, &right, || EspStatus::Off);
            direct.extend(left);
        }

        let mut relayed = Relayed::new(&patch);
        play_piece(&relayed.near.shared);
        assert!(relayed.play(BLOCKS) == direct, "{}", preset.name);
        let shown = |snapshot: &Snapshot| {
            let notes: Vec<_> = snapshot.sounding_notes().collect();
            format!("{:?}", (snapshot.settings, notes, snapshot.springs(), snapshot.anchors))
        };
        let own = shown(lock(&feeder.shared.feed).snapshots.read());
        assert_eq!(shown(&relayed.snapshot()), own, "{}", preset.name);
    }
}

#[test]
fn a_seek_does_not_send_the_music_again_but_a_new_engine_gets_it() {
    let mut relayed = Relayed::new(&Patch::default());
    let programme = play_piece(&relayed.near.shared);
    let first = relayed.send();
    let seek = |relayed: &Relayed| {
        let audition = Audition::new(programme.clone(), Seconds(3.0), programme.span.clone());
        relayed.near.shared.play(audition);
    };
    relayed.near.shared.play(Audition::default());
    relayed.send();
    seek(&relayed);
    assert!(relayed.send() < first / 5);

    relayed.far = Far::new(SampleRate::default());
    relayed.near.start_over();
    seek(&relayed);
    assert!(relayed.play(400).iter().any(|sample| sample.abs() > 0.01));
    assert!(relayed.snapshot().position > Some(Seconds(3.9)));
}

#[test]
fn a_keyboard_is_heard_kept_and_passed_on_in_tune() {
    let mut patch = Patch::default();
    patch.assign("output=mpe").unwrap();
    let mut relayed = Relayed::new(&patch);
    relayed.near.change_output(&[Protocol::Mpe]);
    relayed.play(20);
    for message in [&[0x90, 60, 80][..], &[0x90, 64, 80], &[0xf8], &[], &[0xd0, 5]] {
        assert!(!relayed.near.play(message));
    }
    relayed.play(100);
    let bend_of = |key: u8| {
        let on = relayed.midi.iter().find(|sent| sent[0] >> 4 == 9 && sent[1] == key).unwrap();
        let bend = relayed.midi.iter().rfind(|sent| sent[0] == 0xe0 | on[0] & 15).unwrap();
        (f64::from(bend[2]) * 128.0 + f64::from(bend[1])) / 8192.0 * 4800.0
    };
    assert!((400.0 + bend_of(64) - bend_of(60) - 386.3).abs() < 1.5);
    assert!(relayed.midi.iter().any(|sent| sent[0] >> 4 == 0xd && sent.len() == 2));
    assert_eq!(relayed.near.shared.take.latest().len(), 2);

    relayed.near.shared.request(Request::Panic);
    relayed.play(20);
    assert!(relayed.snapshot().sounding.is_empty());
    assert_eq!(relayed.midi.iter().filter(|sent| sent[0] >> 4 == 8).count(), 2);
}

#[test]
fn a_receiver_is_left_as_it_was_found_and_none_gets_notes_without_their_tuning() {
    let mut patch = Patch::default();
    patch.assign("output=mts").unwrap();
    let mut relayed = Relayed::new(&patch);
    for protocols in [&[Protocol::Mpe, Protocol::Mts][..], &[Protocol::Mpe]] {
        relayed.near.change_output(protocols);
        relayed.play(20);
        (21..=108).for_each(|key| _ = relayed.near.play(&[0x90, key, 80]));
        relayed.play(20);
    }
    for key in 21..=108 {
        assert!(relayed.earlier_midi.contains(&vec![0x80, key, 64]));
        let tuning = relayed.earlier_midi.iter().rfind(|sent| sent[0] == 0xf0 && sent[7] == key);
        assert_eq!(tuning.unwrap()[8..11], [key, 0, 0]);
    }
    assert!(relayed.midi.is_empty());
}

#[test]
fn the_editors_notes_can_be_released_without_a_keyboards() {
    let mut relayed = Relayed::new(&Patch::default());
    let own = Event::NoteOn { channel: EDITOR_CHANNEL, key: Key::A4, velocity: 0.5, id: None };
    lock(&relayed.near.shared.feed).events.push(own).unwrap();
    relayed.near.play(&[0x90, Key::C4.number(), 80]);
    relayed.play(20);
    assert_eq!(relayed.snapshot().held.len(), 2);
    relayed.near.release_editors_notes();
    relayed.play(20);
    assert_eq!(relayed.snapshot().held.iter().collect::<Vec<_>>(), [Key::C4]);
}

#[test]
fn the_take_goes_on_with_a_new_engine() {
    let mut relayed = Relayed::new(&Patch::default());
    for (key, wait) in [(60, 200), (64, 1)] {
        relayed.far = Far::new(SampleRate::default());
        relayed.near.start_over();
        relayed.play(wait);
        relayed.near.play(&[0x90, key, 80]);
        relayed.play(1);
    }
    let keys: Vec<_> = relayed.near.shared.take.latest().iter().map(|(_, sent)| sent[1]).collect();
    assert_eq!(keys, [60, 64]);
}

#[test]
fn a_learned_controller_moves_its_parameter() {
    let (mut relayed, depth) = (Relayed::new(&Patch::default()), Param::find("depth").unwrap());
    relayed.near.shared.learned.wait_for(Some(depth));
    assert!(relayed.near.play(&[0xb0, 21, 0]));
    relayed.play(20);
    assert_eq!(relayed.snapshot().settings.depth, 0.0);
}

#[test]
fn before_there_is_audio_the_editor_sees_its_settings_and_no_note_is_lost() {
    let mut patch = Patch::default();
    patch.assign("a4=415").unwrap();
    let mut relayed = Relayed::new(&patch);
    relayed.far.idle();
    assert!(relayed.near.take(&relayed.far.reports(), |_| {}));
    assert!(relayed.snapshot().settings.concert.0 < -100.0);

    let now = relayed.far.instrument.now();
    relayed.near.play(&[0x90, Key::C4.number(), 80]);
    relayed.send();
    relayed.far.idle();
    assert_eq!(relayed.far.instrument.now(), now);
}
