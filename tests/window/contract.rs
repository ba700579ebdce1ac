//! What the editor owes a host of either format.

use std::sync::atomic::Ordering;

use x11rb::protocol::xproto::{
    BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ConnectionExt, MOTION_NOTIFY_EVENT,
};

use crate::DEPTH_KNOB;
use crate::framed::Framed;
use crate::screen::Screen;
use crate::support::host::Plugin;
use crate::support::monkey::{self, Host};
use crate::support::vst3::Vst3;
use crate::support::{Random, rules};

/// A test for each format.
macro_rules! for_both {
    ($($case:ident),*) => {$(
        mod $case {
            #[test]
            #[ignore = "needs an X server"]
            fn clap() {
                super::$case::<super::Plugin>();
            }

            #[test]
            #[ignore = "needs an X server"]
            fn vst3() {
                super::$case::<super::Vst3>();
            }
        }
    )*};
}

for_both!(
    a_drag_reaches_an_inactive_host_and_ends_with_the_editor,
    opening_draws_and_closing_leaves_no_file_open,
    the_window_follows_zoom_and_holds_its_layout_in_any_size,
    it_survives_all_that_a_host_and_a_user_may_do_at_once
);

fn a_drag_reaches_an_inactive_host_and_ends_with_the_editor<H: Host>() {
    let mut framed = Framed::<H>::silent();
    let before = framed.plugin.save();
    assert!(!framed.plugin.load(b"no state"));
    framed.open();
    framed.mouse(MOTION_NOTIFY_EVENT, 0, DEPTH_KNOB);
    framed.mouse(BUTTON_PRESS_EVENT, 1, DEPTH_KNOB);
    [175, 205].into_iter().for_each(|y| framed.mouse(MOTION_NOTIFY_EVENT, 0, (DEPTH_KNOB.0, y)));
    framed.wait_for("a value", |framed| framed.plugin.rules().gestures().contains('='));
    framed.close();
    framed.mouse(BUTTON_RELEASE_EVENT, 1, DEPTH_KNOB);
    assert_eq!(framed.plugin.rules().gestures().replace('=', ""), "+-");
    let after = String::from_utf8_lossy(&framed.plugin.save()).into_owned();
    assert!(after.as_bytes() != before && after.contains("depth") && !after.contains("refused"));
}

fn opening_draws_and_closing_leaves_no_file_open<H: Host>() {
    let mut framed = Framed::<H>::silent();
    let mut files_after_opening = || {
        framed.open();
        framed.close();
        framed.idle(0.5);
        std::fs::read_dir("/proc/self/fd").unwrap().count()
    };
    let counts = [(); 4].map(|()| files_after_opening());
    assert!(counts[3] <= counts[1], "{counts:?}");
}

/// A state at 200%. The new text is as long as the one that it replaces.
fn zoomed(usual: &[u8]) -> Vec<u8> {
    let at = usual.windows(10).position(|part| part == br#"zoom\":1.0"#).unwrap() + 7;
    [&usual[..at], b"2.0", &usual[at + 3..]].concat()
}

fn the_window_follows_zoom_and_holds_its_layout_in_any_size<H: Host>() {
    let mut framed = Framed::<H>::silent();
    let usual = framed.plugin.save();
    let zoomed = zoomed(&usual);
    framed.open();
    for (state, size) in [(&zoomed, (2400, 1560)), (&usual, (1200, 780))].repeat(2) {
        assert!(framed.plugin.load(state));
        framed.wait_for("the size", |framed| framed.screen.editor() == Some(size));
        assert_eq!(framed.size(), size);
    }
    // In the least room that the layout needs, its first tab is past the middle.
    for size in [(750, 480), (500, 320), (1000, 640)] {
        framed.resize(size);
        framed.wait_for("the size", |framed| framed.screen.editor() == Some(size));
        framed.wait_for("the layout", |framed| {
            framed.picture().tab_place().is_some_and(|place| (0.55..0.65).contains(&place))
        });
    }
}

fn it_survives_all_that_a_host_and_a_user_may_do_at_once<H: Host>() {
    let (screen, mut is_open) = (Screen::new(0), false);
    let act = |host: &mut H, random: &mut Random| {
        match random.below(12) {
            _ if !is_open => {
                host.open(screen.frame);
                screen.fit(host.size());
                is_open = true;
            }
            0 => {
                host.close();
                is_open = false;
            }
            1 => {
                let size = (1 + random.below(1600) as u32, 1 + random.below(1000) as u32);
                screen.fit(size);
                host.resize(size);
            }
            _ => {
                // Among the controls, and clear of the header, whose pages would write files.
                let (width, height) = host.size();
                let place = (
                    width as f64 * random.between(0.7, 1.0),
                    height as f64 * random.between(0.15, 0.8),
                );
                screen.input(MOTION_NOTIFY_EVENT, 0, (place.0 as i16, place.1 as i16));
                let kind = [BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT][random.below(2)];
                screen.input(kind, [1, 1, 1, 3, 4, 5][random.below(6)], (0, 0));
                std::thread::sleep(std::time::Duration::from_millis(30));
            }
        }
        if let Some(size) = host.idle().filter(|_| is_open && random.below(2) == 0) {
            screen.fit(size);
            host.resize(size);
        }
    };
    monkey::play(7, 8, act);
    (1..=5).for_each(|button| screen.input(BUTTON_RELEASE_EVENT, button, (0, 0)));
}

#[test]
#[ignore = "needs an X server"]
fn a_host_that_grants_no_size_gets_a_zoom_that_fits() {
    let mut framed = Framed::new(0);
    framed.plugin.requests(|requests| requests.refuses_sizes.store(true, Ordering::SeqCst));
    framed.open();
    framed.set_view(serde_json::json!({ "zoom": 2 }));
    framed.wait_for("the layout", |framed| {
        framed.picture().tab_place().is_some_and(|place| (0.55..0.65).contains(&place))
    });
    assert_eq!((framed.size(), framed.screen.editor()), ((1200, 780), Some((1200, 780))));
}

#[test]
#[ignore = "needs an X server"]
fn a_frame_that_has_grown_as_asked_is_filled_though_the_host_never_says_so() {
    let mut framed = Framed::<Vst3>::silent();
    framed.open();
    framed.tells_sizes = false;
    let usual = framed.plugin.save();
    assert!(framed.plugin.load(&zoomed(&usual)));
    framed.wait_for("the size", |framed| framed.screen.editor() == Some((2400, 1560)));
}

#[test]
#[ignore = "needs an X server"]
fn a_size_from_the_wrong_thread_does_no_harm() {
    let (mut framed, panics) = (Framed::<Vst3>::silent(), rules::panics());
    framed.open();
    let resize = framed.plugin.resizer();
    std::thread::spawn(move || resize((1100, 700))).join().unwrap();
    framed.wait_for("the size", |framed| framed.screen.editor() == Some((1100, 700)));
    assert_eq!(rules::panics(), panics);
}

#[test]
#[ignore = "needs an X server"]
fn a_window_that_has_been_ended_comes_back() {
    let mut framed = Framed::<Vst3>::silent();
    framed.open();
    let Screen { server, frame, .. } = &framed.screen;
    let editor = server.query_tree(*frame).unwrap().reply().unwrap().children[0];
    let atom = |name: &[u8]| server.intern_atom(false, name).unwrap().reply().unwrap().atom;
    // The new window may be given the old one's number, so the old one is told by its place.
    let aside = x11rb::protocol::xproto::ConfigureWindowAux::new().x(1);
    server.configure_window(editor, &aside).unwrap().check().unwrap();
    let data = [atom(b"WM_DELETE_WINDOW"), 0, 0, 0, 0];
    let message =
        x11rb::protocol::xproto::ClientMessageEvent::new(32, editor, atom(b"WM_PROTOCOLS"), data);
    server.send_event(false, editor, 0_u32.into(), message).unwrap().check().unwrap();
    framed.wait_for("a new window", |framed| {
        let Screen { server, frame, .. } = &framed.screen;
        let is_new = |&child| server.get_geometry(child).unwrap().reply().is_ok_and(|at| at.x == 0);
        let children = server.query_tree(*frame).unwrap().reply().unwrap().children;
        children.iter().any(is_new) && framed.picture().has_drawn()
    });
}
