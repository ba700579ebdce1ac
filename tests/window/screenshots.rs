//! Pictures of the editor, to look at and for the manual.

use std::path::PathBuf;

use serde_json::json;
use x11rb::protocol::xproto;

use crate::framed::Framed;
use crate::screen::IVORY;
use crate::support::music::{Score, patch};
use crate::triad;

const PAGES: [&str; 7] = ["tuning", "scale", "cues", "designer", "piano", "outputs", "presets"];

/// Every page at the smallest size and at 200%, with a triad and with a pedalled cluster, into the
/// target folder. With `SPRINGWIRE_MANUAL_IMAGES` set, also the manual's pictures, into that folder.
#[test]
#[ignore = "needs an X server"]
fn every_page() {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("screenshots");
    std::fs::create_dir_all(&folder).unwrap();
    let strike = |score: Score, (index, key): (usize, u8)| {
        score.struck(key, 70, 0.02 * index as f64, 0.02 * index as f64 + 0.1)
    };
    let keys = (48..66).chain([28, 33, 36, 40, 43, 69, 72, 76, 79, 86, 91, 100]);
    let cluster = keys.enumerate().fold(Score::default().control(0.0, 64, 127), strike);
    let seventh = Score::default().chord(&[60, 70, 78, 85], 0.0, 60.0);
    let shoot =
        |path: PathBuf, settings: &str, view: serde_json::Value, score: &Score, seconds: f64| {
            let mut framed = Framed::new(0);
            framed.mouse(xproto::MOTION_NOTIFY_EVENT, 0, (2559, 1599));
            framed.plugin.load_patch(&patch(settings));
            framed.set_view(view.clone());
            framed.open();
            framed.plugin.play(score);
            framed.idle(seconds);
            let has_spiral = view["page"] != "designer" && view["sheet"].is_null();
            framed.wait_for("the notes", |framed| {
                let picture = framed.picture();
                !has_spiral || picture.on_stage(IVORY) + picture.on_stage([168, 166, 161]) > 300
            });
            framed.picture().save(&path);
        };

    if let Some(manual) = std::env::var_os("SPRINGWIRE_MANUAL_IMAGES").map(PathBuf::from) {
        let mut framed = Framed::new(0);
        framed.open();
        framed.click(1, (46, 710));
        framed.mouse(xproto::MOTION_NOTIFY_EVENT, 0, (2559, 1599));
        framed.plugin.run(12.0);
        framed.idle(2.0);
        framed.picture().save(&manual.join("editor.png"));
        drop(framed);
        shoot(
            manual.join("designer.png"),
            "werckmeister",
            json!({ "size": [1000, 640], "page": "designer" }),
            &triad(),
            1.0,
        );
        let view = json!({ "size": [1000, 640], "page": "scale" });
        shoot(manual.join("31-steps.png"), "31-steps", view, &seventh, 1.5);
    }
    for sheet in ["keys", "intervals"] {
        let view = json!({ "size": [1000, 640], "page": "scale", "sheet": sheet });
        shoot(folder.join(format!("{sheet}.png")), "31-steps", view, &seventh, 0.6);
    }
    for page in PAGES {
        for (zoom, percent) in [(1, 100), (2, 200)] {
            let view = json!({ "size": [1000, 640], "zoom": zoom, "page": page });
            let settings = "default output=mpe mts_esp=master fundamental=auto C1:root=G,silent C#1..D#1:reset";
            shoot(
                folder.join(format!("{page}-{percent}-triad.png")),
                settings,
                view.clone(),
                &triad(),
                0.6,
            );
            shoot(
                folder.join(format!("{page}-{percent}-cluster.png")),
                "least-squares",
                view,
                &cluster,
                1.2,
            );
        }
    }
    println!("The screenshots are in {}", folder.display());
}
