use super::User;
use crate::formats::scala;

impl User {
    pub(super) fn open(&mut self, button: &str, name: &str, content: &[u8]) {
        std::fs::write(self.folder.path().join(name), content).unwrap();
        self.click(button);
        self.wait_until(|user| user.sees(name));
        self.click(name);
    }
}

#[test]
fn a_scala_file_comes_in_and_goes_out_by_mouse() {
    let mut user = User::with("default");
    user.click("Scales");
    user.open("Open a tuning", "three.scl", b"Three\n3\n5/4\n3/2\n2/1\n");
    user.wait_until(|user| user.text("scale") == "custom");
    user.click(".scl");
    user.wait_until(|user| user.sees("Save file"));
    user.click("Save file");
    user.wait_until(|user| user.notice().is_some());
    let written = scala::read_scale(&user.folder.path().join("Springwire.scl")).unwrap();
    assert!((written.value().steps()[0].0 - 386.314).abs() < 0.001 && written.value().size() == 3);
}

#[test]
fn an_ableton_scale_comes_in_at_its_pitch_and_goes_out_as_anamarks() {
    let mut user = User::with("default mode=static stretch=0");
    user.click("Scales");
    user.open("Open a tuning", "low.ascl", b"Low\n1\n100.0\n! @ABL REFERENCE_PITCH 4 0 432\n");
    user.wait_until(|user| user.text("scale") == "custom");
    user.hold(&["A4"]);
    assert!((user.cents("A4") + 31.767).abs() < 0.001);
    user.click(".tun");
    user.wait_until(|user| user.sees("Save file"));
    user.click("Save file");
    user.wait_until(|user| user.notice().is_some());
    let written = std::fs::read_to_string(user.folder.path().join("Springwire.tun")).unwrap();
    assert!(written.contains("note 69=6868.233"));
}

#[test]
fn enter_saves_under_the_suggested_name_but_replaces_nothing() {
    let mut user = User::with("werckmeister");
    let saved = user.folder.path().join("Springwire.scl");
    user.click("Scales");
    user.click(".scl");
    user.wait_until(|user| user.sees("Save file"));
    user.press(egui::Key::Enter);
    user.wait_until(|user| user.notice().is_some());
    assert!(saved.is_file());
    user.click(".scl");
    user.wait_until(|user| user.sees("Replace"));
    user.press(egui::Key::Enter);
    assert!(user.sees("Replace"));
}

#[test]
fn a_bad_file_shows_its_cause_and_changes_nothing() {
    for (page, button, name, content, cause) in [
        ("Scales", "Open a tuning", "bad.scl", "Bad\n2\nfifth\n2/1\n", "line 3"),
        ("Scales", "Open .kbm", "bad.kbm", "twelve\n", "line 1"),
        ("Presets", "Open a file", "bad.json", "{", "bad.json"),
        ("Presets", "Import bitKlavier", "bad.xml", "<html/>", "gallery"),
        ("Designer", "For a piece", "bad.mid", "text", "MIDI"),
    ] {
        let mut user = User::with("default");
        let before = user.extras();
        user.click(page);
        user.open(button, name, content.as_bytes());
        user.wait_until(|user| user.notice().is_some());
        assert!(user.reads(name) && user.reads(cause), "{:?}", user.notice());
        assert!(user.extras() == before && user.gestures().is_empty());
    }
}

#[test]
fn a_preset_is_saved_without_a_keyboard_and_comes_back() {
    let mut user = User::with("default drag=0.3");
    user.click("Presets");
    user.wait_until(|user| {
        !egui_kittest::kittest::NodeT::accesskit_node(&user.find("Save as new")).is_disabled()
    });
    user.click("Save as new");
    user.wait_until(|user| user.reads("Load My "));
    let name = user.extras().name;
    assert!(!user.reads("● "));
    user.click("Next preset");
    assert_ne!(user.text("drag"), "0.3");
    user.click(&format!("Load {name}"));
    user.wait_until(|user| user.text("drag") == "0.3");
    assert!(!user.reads("● "));
}

#[test]
fn a_gallery_becomes_presets_with_a_list_of_what_was_left_out() {
    let mut user = User::with("default");
    user.click("Presets");
    let gallery = include_bytes!("../../../tests/fixtures/gallery-new.xml");
    user.open("Import bitKlavier", "gallery.xml", gallery);
    user.wait_until(|user| !user.extras().cues.is_empty());
    assert!(
        user.sees("LEFT OUT OF THE IMPORT")
            && !user.headless().editor.document.library.files().is_empty()
    );
}

#[test]
fn updating_a_copied_preset_leaves_its_original_alone() {
    let mut user = User::with("default");
    let (library, mut patch) =
        (user.headless().editor.document.library.clone(), crate::params::Patch::default());
    patch.extras.name = "Mine".into();
    let original = library.save(&patch).unwrap();
    let copy = original.with_file_name("Mine copy.json");
    std::fs::copy(&original, &copy).unwrap();
    user.click("Presets");
    user.wait_until(|user| user.sees("Load Mine copy"));
    user.click("Load Mine copy");
    user.wait_until(|user| user.extras().name == "Mine copy");
    for (mode, label) in [("static", "Mode: Static"), ("solver", "Mode: Solver")] {
        ["Tuning", label, "Presets"].into_iter().for_each(|label| user.click(label));
        user.wait_until(|user| user.sees("Load Mine copy"));
        user.click("Update");
        user.wait_until(|user| !user.reads("● "));
        assert_eq!(library.read(&copy).unwrap().settings().tuning.mode.id(), mode);
    }
    assert_eq!(library.read(&original).unwrap(), patch);

    let mut namesake = patch.clone();
    namesake.assign("depth=0.5").unwrap();
    assert!(
        library.update(&namesake, &namesake).unwrap_err().to_string().contains("not the preset")
    );
}

#[test]
fn saving_as_new_spares_what_another_instance_has_saved_and_a_replaced_preset_comes_back() {
    let mut user = User::with("default drag=0.3");
    let library = user.headless().editor.document.library.clone();
    let drag_of = |name: &str| {
        let patch = library.read(&library.find(name).unwrap()).unwrap();
        patch.get(crate::params::Param::find("drag").unwrap())
    };
    user.click("Presets");
    user.wait_until(|user| user.harness.state().editor.document.own_presets().is_some());
    let mut theirs = crate::params::Patch::default();
    theirs.extras.name = "My pure and steady 1".into();
    library.save(&theirs).unwrap();
    user.click("Save as new");
    user.wait_until(|user| user.notice().is_some());
    assert_eq!(["My pure and steady 1", "My pure and steady 2"].map(drag_of), [0.965, 0.3]);

    user.click("Preset name");
    user.write("My pure and steady 1");
    user.wait_until(|user| user.sees("Replace"));
    user.click("Replace");
    user.wait_until(|user| user.extras().name == "My pure and steady 1");
    assert_eq!(drag_of("My pure and steady 1"), 0.3);
    user.click("Undo");
    assert_eq!(drag_of("My pure and steady 1"), 0.965);
    user.click("Redo");
    assert_eq!(drag_of("My pure and steady 1"), 0.3);
}
