//! MTS-ESP through the built CLAP, with a stand-in for the library. There is one master in a
//! process, so this is one test in a program of its own.
#![allow(unsafe_code, reason = "sets an environment variable and calls a C library")]

mod support;

use std::time::{Duration, Instant};

use support::host::Plugin;
use support::measure::hertz;
use support::music::{Score, patch};
use support::{assert_near, cents};

struct StandIn(libloading::Library);

impl StandIn {
    fn call<Answer>(&self, name: &str) -> Answer {
        // SAFETY: each caller names a function of the stand-in that takes nothing and gives an `Answer`.
        unsafe { self.0.get::<extern "C" fn() -> Answer>(name).unwrap()() }
    }

    fn call_with<First, Second, Answer>(&self, name: &str, first: First, second: Second) -> Answer {
        // SAFETY: each caller names a function of the stand-in, with the types that it has there.
        unsafe {
            self.0.get::<extern "C" fn(First, Second) -> Answer>(name).unwrap()(first, second)
        }
    }

    fn filter(&self, key: u8) {
        // SAFETY: the function has this type in the stand-in.
        unsafe {
            self.0.get::<extern "C" fn(bool, u8, i8)>("MTS_FilterNote").unwrap()(true, key, -1)
        }
    }

    fn has_master(&self) -> bool {
        self.call("MTS_HasMaster")
    }

    fn offsets(&self, keys: &[u8]) -> Vec<f64> {
        let table: *const f64 = self.call("MTS_GetTuningTable");
        // SAFETY: the table has 128 entries, and no audio is being processed meanwhile.
        keys.iter()
            .map(|&key| cents(unsafe { table.add(key.into()).read() } / hertz(key)))
            .collect()
    }
}

/// Roles change on the instance's own thread.
fn run_until(plugin: &mut Plugin, has_happened: impl Fn() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(30));
        plugin.run(0.1);
        std::thread::sleep(Duration::from_millis(5));
    }
    std::thread::sleep(Duration::from_millis(50));
    plugin.run(0.1);
}

#[test]
fn master_and_client_with_no_library_another_master_and_restored_state() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(libloading::library_filename("MTS"));
    // SAFETY: this is the program's only test, and it has started no thread yet.
    unsafe { std::env::set_var("SPRINGWIRE_MTS_LIBRARY", &path) };
    let triad = Score::default().chord(&[60, 64, 67], 0.0, 1.0);

    let mut master = Plugin::new();
    master.automate(0.0, "mts_esp=master");
    master.play(&triad);
    assert!(master.run(1.5).peak() > 0.01, "it plays on without the library");

    let staged = folder.path().join("staged");
    let examples = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let built = examples.join(libloading::library_filename("libmts"));
    std::fs::copy(built, &staged)
        .expect("`cargo test` with no other target named builds the stand-in");
    std::fs::rename(staged, &path).unwrap();
    // SAFETY: the library is our own stand-in.
    let library = StandIn(unsafe { libloading::Library::new(&path) }.unwrap());
    run_until(&mut master, || library.has_master());

    for preset in ["default", "least-squares", "comma-pump", "figure-7", "werckmeister"] {
        let tuning = patch(&format!("{preset} mts_esp=master"));
        master.load_patch(&tuning);
        master.play(&triad);
        master.run(0.5);
        assert_near(&library.offsets(&[60, 64, 67]), &triad.at(&tuning, 0.5), 1e-3);
        master.run(1.0);
        assert_near(&library.offsets(&[60, 64, 67]), &triad.at(&tuning, 0.999), 0.01);
    }

    // After C and D, an E is known to be two pure tones up before it is played. The wheel is not sent.
    master.load_patch(&patch("comma-pump stretch=0 mts_esp=master"));
    master.run(3.0);
    master
        .play(&Score::default().note(60, 0.0, 0.1).note(62, 0.2, 0.9).message(0.3, [0xe0, 0, 96]));
    master.run(0.5);
    assert_near(&library.offsets(&[62, 64]), &[3.91, 7.82], 0.001);

    // Clients learn of key switches and of the period, and an inactive master lets go of them.
    let mut tritave = patch("equal scale=custom mts_esp=master A0:reset,silent");
    tritave.extras.custom_scale =
        Some(springwire::formats::scala::parse_typed("9/7 5/3 3/1").unwrap());
    master.load_patch(&tritave);
    master.run(0.1);
    let is_filtered = |key: u8| library.call_with::<_, _, bool>("MTS_ShouldFilterNote", key, -1_i8);
    assert_eq!([21, 60].map(is_filtered), [true, false]);
    assert_near(&[library.call("MTS_GetPeriodRatio")], &[3.0], 1e-9);
    master.deactivate();
    assert!(!library.has_master());
    master.activate(48_000.0);
    assert!(library.has_master());
    master.load_patch(&patch("werckmeister mts_esp=master"));
    master.run(3.0);

    // A second master from a saved project waits, and disturbs nothing.
    let mut second = Plugin::new();
    second.load_patch(&patch("equal stretch=0 offset=33 mts_esp=master"));
    second.activate(44_100.0);
    second.run(2.0);
    let werckmeister = triad.at(&patch("werckmeister"), 0.5);
    assert_near(&library.offsets(&[60, 64, 67]), &werckmeister, 1e-3);

    let mut client = Plugin::new();
    // Its own stretch and concert pitch would set it apart from the other clients.
    client.load_patch(&patch("equal a4=415 unison=0 room=0 mts_esp=client"));
    run_until(&mut client, || library.call::<i32>("MTS_GetNumClients") == 1);
    let heard = |client: &mut Plugin| {
        client.reset();
        client.play(&Score::default().note(64, 0.0, 1.0));
        client.run(1.1).offset(64, 0.3..1.0)
    };
    assert_near(&[heard(&mut client)], &werckmeister[1..2], 0.05);

    let sharp: [f64; 128] = std::array::from_fn(|key| hertz(key as u8) * 2_f64.powf(20.0 / 1200.0));
    library.call_with::<_, _, ()>("MTS_SetMultiChannelNoteTunings", &sharp, 2_i8);
    library.call_with::<_, _, ()>("MTS_SetMultiChannel", true, 2_i8);
    library.filter(65);
    client.reset();
    client.play(&Score::default().note(65, 0.0, 0.2).note_on_channel(2, 64, 0.5, 1.5));
    assert_eq!(client.run(0.4).peak(), 0.0);
    assert_near(&[client.run(1.2).offset(64, 0.4..1.1)], &[20.0], 0.05);

    drop(master);
    assert!(!library.has_master());
    client.automate(0.0, "a4=440 stretch=0");
    assert_near(&[heard(&mut client)], &[0.0], 0.05);
    run_until(&mut second, || library.has_master());
    assert_near(&[heard(&mut client)], &[33.0], 0.05);
    drop(client);
    assert_eq!(library.call::<i32>("MTS_GetNumClients"), 0);

    // A master that is cleared away leaves the next one's table alone, and returns when that has gone.
    library.call::<()>("MTS_Reinitialize");
    let mut third = Plugin::new();
    third.load_patch(&patch("equal stretch=0 offset=-12 mts_esp=master"));
    third.activate(48_000.0);
    third.run(0.1);
    second.play(&triad);
    second.run(2.0);
    assert_near(&library.offsets(&[64]), &[-12.0], 1e-3);
    drop(third);
    run_until(&mut second, || library.has_master());
    assert_near(&library.offsets(&[64]), &[33.0], 1e-3);
    drop(second);
    assert!(!library.has_master());
}
