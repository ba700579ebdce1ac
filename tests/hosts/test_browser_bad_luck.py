"""Browsers that lack something are told so, and get the rest."""

import browser_controls as at
from browser_visitor import DEVICE

STORED = "Springwire/Settings/patch.json"


def arrived(invite, before):
    visitor = invite(before=before)
    visitor.arrive()
    return visitor


def test_without_webgl_the_piano_still_plays(invite):
    visitor = arrived(invite, "HTMLCanvasElement.prototype.getContext = () => null")
    assert "lacks WebGL" in visitor.news()
    visitor.page.get_by_role("button", name="Play or stop").click()
    assert visitor.hears(1)
    visitor.page.get_by_role("button", name="Compare with equal").click()
    assert visitor.page.locator("#compare").get_attribute("aria-pressed") == "true"


def test_without_simd_nothing_is_fetched(invite):
    visitor = arrived(invite, "WebAssembly.validate = () => false")
    assert "lacks WebAssembly SIMD" in visitor.news()
    assert not any(address.endswith(".wasm") for address in visitor.requests)


def test_without_midi_and_storage_it_plays_and_keeps_presets_for_the_visit(invite):
    visitor = arrived(
        invite,
        """delete Navigator.prototype.requestMIDIAccess;
        Object.defineProperty(window, "localStorage", { get() { throw new Error("denied") } })""",
    )
    assert "no Web MIDI" in visitor.news() and "no storage" in visitor.news()
    visitor.click(at.PLAY, at.PRESETS_PAGE, at.SAVE_AS_NEW)
    assert visitor.hears(1) and visitor.notice().startswith("Saved")


def test_without_a_worklet_music_can_still_be_saved(invite):
    visitor = arrived(invite, "delete window.AudioWorkletNode")
    assert "lacks AudioWorklet" in visitor.news()
    assert visitor.download(at.SAVE_AS, at.BY_MTS)[1].startswith(b"MThd")


def test_midi_that_does_not_start_says_so(invite):
    refuse = "navigator.requestMIDIAccess = async () => { throw new Error('it is forbidden') }"
    visitor = arrived(invite, refuse)
    visitor.click(at.CONNECT_MIDI)
    assert visitor.news() == "MIDI could not be started: it is forbidden"


def test_a_full_storage_is_reported(invite):
    visitor = arrived(invite, "Storage.prototype.setItem = () => { throw new Error('quota') }")
    visitor.click(at.PRESETS_PAGE, at.SAVE_AS_NEW)
    assert "storage is full" in visitor.notice()
    visitor.click(at.TUNING_PAGE, at.STATIC_MODE)
    assert "will not last" in visitor.news()


def test_settings_from_a_newer_release_are_kept(visitor):
    newer = '{"format": "springwire", "version": 99}'
    visitor.page.evaluate("([key, text]) => localStorage.setItem(key, text)", [STORED, newer])
    visitor.arrive()
    assert "newer Springwire" in visitor.news()
    visitor.click(at.PLAY, at.PRESETS_PAGE)
    assert visitor.hears(1)
    assert visitor.page.evaluate("key => localStorage.getItem(key)", STORED) == newer


def test_a_download_that_fails_says_so(invite):
    visitor = invite()
    visitor.page.route("**/*.wasm", lambda route: route.fulfill(status=503))
    visitor.arrive()
    assert visitor.news() == "Springwire could not be loaded: the server answered 503."


def test_an_engine_that_fails_starts_afresh_with_the_settings_and_ends_its_notes(invite):
    note_nodes = """window.AudioWorkletNode = class extends AudioWorkletNode {
        constructor(...all) { super(...all); window.node = this }
    };"""
    visitor = arrived(invite, note_nodes + DEVICE)
    visitor.click(at.CONNECT_MIDI, at.OUTPUTS_PAGE, at.MIDI_OUTPUT, at.SECOND_MIDI_OUTPUT, at.MPE)
    has_stroke = "() => device.played.some(([status]) => status >> 4 === 9)"
    visitor.page.evaluate("device.play([0x90, 60, 80])")
    visitor.page.wait_for_function(has_stroke)
    visitor.page.evaluate("device.played.length = 0; node.port.postMessage(Uint8Array.of(255))")
    visitor.page.locator("#news").wait_for()
    assert "started afresh" in visitor.news()
    ended = "new Set(device.played.filter(([, number]) => number === 123).map(String)).size"
    visitor.page.wait_for_function(f"() => {ended} === 16")
    visitor.click(at.PLAY)
    assert visitor.hears(1)
    visitor.page.wait_for_function(has_stroke)


def test_a_keyboard_played_before_any_click_asks_for_one_and_leaves_no_notes_waiting(invite):
    hold = """window.AudioContext = class extends AudioContext {
        constructor(options) { super(options); this.suspend(); window.allow = () => super.resume() }
        resume() {}
    };"""
    visitor = arrived(invite, hold + DEVICE)
    visitor.click(at.CONNECT_MIDI)
    visitor.page.evaluate("device.play([0x90, 60, 80])")
    assert visitor.news().startswith("Click anywhere")
    visitor.page.evaluate("allow()")
    assert not visitor.hears() and visitor.news() == ""
