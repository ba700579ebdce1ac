"""From the first click to a pure third, by every means of playing."""

import numpy as np
import pytest

import browser_controls as at
from browser_visitor import DEVICE
from measure import major_third, offset

HEARD = 0.68


def third(visitor):
    visitor.listen(0.2)
    return major_third(visitor.listen(HEARD), 0, HEARD)


def pitch(visitor, key):
    visitor.listen(0.2)
    return offset(visitor.listen(0.4), key, 0, 0.4)


def test_progress_shows_while_it_loads_and_one_click_sounds(invite):
    visitor, held = invite(), []
    visitor.page.route("**/*.wasm", lambda route: held.append(route))
    with visitor.page.expect_request("**/*.wasm"):
        visitor.page.goto(visitor.site)
    assert visitor.page.locator("#progress").is_visible()
    visitor.look()
    held[0].continue_()
    visitor.page.locator("#progress").wait_for(state="hidden", timeout=120_000)
    assert visitor.page.evaluate("progress.value === progress.max && progress.max > 1e6")
    visitor.look()
    visitor.click(at.PLAY)
    assert visitor.hears(1)
    assert visitor.news() == ""


def test_the_computers_keys_give_a_pure_third_and_the_comparison_an_equal_one(visitor):
    for wanted in (386.3, 400):
        for letter in "adg":
            visitor.page.keyboard.down(letter)
        visitor.look()
        heard = third(visitor)
        print(f"a third of {heard:.2f} cents")
        assert heard == pytest.approx(wanted, abs=1)
        for letter in "adg":
            visitor.page.keyboard.up(letter)
        visitor.click(at.PANIC, at.COMPARE)


def test_a_chord_latched_by_mouse_can_be_plucked(visitor):
    visitor.click(at.LATCH, at.KEY_G4, at.KEY_E4, at.KEY_C4)
    resting, (x, y) = pitch(visitor, 60), at.NOTE_C4
    visitor.page.mouse.move(x, y)
    visitor.page.mouse.down()
    for step in (0, 10, 20, 30):
        visitor.page.mouse.move(x + step, y)
        visitor.look(2)
    assert pitch(visitor, 60) - resting == pytest.approx(18.6, abs=4)
    visitor.page.mouse.up()
    visitor.look()
    visitor.listen(0.5)
    assert pitch(visitor, 60) == pytest.approx(resting, abs=4)


@pytest.mark.parametrize(
    "size, play, keys, end",
    [
        ((390, 760), (37, -124), [(195, -15), (242, -15), (289, -15)], "touchEnd"),
        # The system takes the fingers away, as for a gesture of its own.
        ((820, 1100), (37, -120), [(410, -15), (464, -15), (519, -15)], "touchCancel"),
    ],
    ids=["phone", "tablet"],
)
def test_fingers_play_a_chord_and_press_play(invite, size, play, keys, end):
    visitor = invite(size, has_touch=True, is_mobile=True, device_scale_factor=2)
    visitor.arrive()
    visitor.tap(play)
    assert visitor.hears(1)

    visitor.arrive()
    visitor.tap((size[0] - 30, 0.55 * size[1]))
    screen, fingers = visitor.page.context.new_cdp_session(visitor.page), map(visitor.place, keys)
    points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(fingers)]
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": points})
    visitor.look()
    assert third(visitor) == pytest.approx(386.3, abs=1)
    screen.send("Input.dispatchTouchEvent", {"type": end, "touchPoints": []})
    visitor.look()
    visitor.listen(3)
    assert not visitor.hears()


def test_a_midi_keyboard_plays_and_a_port_that_loops_back_gets_each_note_once_in_tune(invite):
    visitor = invite(before=DEVICE)
    visitor.arrive()
    visitor.click(at.CONNECT_MIDI, at.OUTPUTS_PAGE, at.MIDI_OUTPUT, at.FIRST_MIDI_OUTPUT, at.MPE)
    visitor.page.evaluate("[60, 64, 67].forEach(key => device.play([0x90, key, 80]))")
    assert third(visitor) == pytest.approx(386.3, abs=1)
    sent = visitor.page.evaluate("device.sent")
    strokes = [(key, status & 15) for status, key, *_ in sent if status >> 4 == 9]
    assert sorted(key for key, _ in strokes) == [60, 64, 67]
    bends = {status & 15: low + 128 * high for status, low, high in sent if status >> 4 == 14}
    cents = {key: bends[channel] * 4800 / 8192 for key, channel in strokes}
    assert 400 + cents[64] - cents[60] == pytest.approx(386.3, abs=1.5)

    visitor.page.evaluate("device.unplug()")
    ended = "device.sent.filter(([status, key]) => status >> 4 === 8 && key >= 60).length"
    visitor.page.wait_for_function(f"() => {ended} === 3")


def test_a_keyboard_that_is_also_the_output_loses_no_pedal(invite):
    visitor = invite(before=DEVICE)
    visitor.arrive()
    visitor.click(at.CONNECT_MIDI, at.OUTPUTS_PAGE, at.MIDI_OUTPUT, at.SECOND_MIDI_OUTPUT, at.MPE)
    visitor.listen(0.2)
    visitor.page.evaluate("device.played.length = 0")
    for depth in [127, 0] * 3:
        visitor.page.evaluate(f"device.play([0xb0, 64, {depth}])")
        visitor.listen(0.1)
    visitor.look()
    played = visitor.page.evaluate("device.played")
    assert [depth for *start, depth in played if start == [0xB0, 64]] == [127, 0] * 3


def test_a_key_that_is_held_as_the_tab_is_hidden_comes_up(visitor):
    visitor.page.keyboard.down("a")
    assert visitor.hears()
    visitor.page.evaluate("""Object.defineProperty(document, "hidden", { value: true });
        document.dispatchEvent(new Event("visibilitychange"))""")
    visitor.listen(1.5)
    assert np.abs(visitor.listen(0.2)).max() < 3e-4
