"""A whole job in Ardour's window: automation recorded from the editor, saved, reopened, bounced."""

import math
import subprocess

import numpy as np
import pytest

from ardour_lanes import read_lane
from ardour_project import ARDOUR, add_triads, create, show_editor, write_triads
from ardour_window import configure, open_ardour
from desktop import open_desktop
from editor import Editor
from measure import TARGET, major_third, read

IDS = {
    "Interval stiffness": "interval_stiffness",
    "Drag": "drag",
    "Rate": "rate",
    "Weight major third": "weight_4",
}
# Where each pass takes those four. In each, any one left where it was would be heard.
PASSES = {
    "Write": (0.6, 0.3, 40, 0.3),
    "Touch": (0.8, 0.7, 60, 0.6),
    "Latch": (0.55, 0.4, 35, 0.35),
}
# Each triad starts from equal temperament and owes nothing to the one before, so that Drag and
# Rate are heard in its glide.
SET_UP = {"Entry": 0, "Steadiness": 0, "Room": 0, "Stretch": 0, "Unison": 0}
HELD, PERIOD = 1.6, 2
# Seconds into a triad: while it glides, and later.
SPANS = (0.1, 0.6), (0.6, 1.5)
CENTS = 0.6

pytestmark = pytest.mark.skipif(not ARDOUR.exists(), reason="needs Ardour 7, as Debian 12 has it")


def record(ardour, editor, mode):
    """Returns when the pass began and ended. Its last triad is played with the controls at rest."""
    for name in IDS:
        ardour.set_lane(name, mode)
    start = ardour.seconds()
    ardour.roll()
    # The first triad of all keeps the defaults.
    ardour.play_until(PERIOD)
    for name, target in zip(IDS, PASSES[mode], strict=True):
        editor.drag(name, target)
        if mode != "Write":
            ardour.wait_for_touch(name, is_touched=mode == "Latch")
    end = (math.ceil((ardour.seconds() + 0.5) / PERIOD) + 1) * PERIOD
    ardour.play_until(end)
    ardour.stop()
    return start, end


def try_the_next_preset(ardour, editor):
    for name in IDS:
        ardour.set_lane(name, "Touch")
    for button, stretch in ("Next preset", 1), ("Undo", 0):
        editor.click(button)
        ardour.wait_until(f"control('Stretch'):get_value() == {stretch}")


def check_recording(lanes, mode, start, end):
    for name, lane, target in zip(IDS, lanes, PASSES[mode], strict=True):
        values = lane.between(start, end)
        assert len(set(values)) > 3, f"{mode} recorded no drag of {name}"
        assert values[-1] == pytest.approx(target, rel=0.1, abs=0.03), f"{name} in {mode}"


def traced_thirds(home, values):
    """What the command line gives for one triad, weighted as `major_third` weights the audio."""
    write_triads(home / "one.mid", 1, HELD, PERIOD)
    settings = {name.lower(): value for name, value in SET_UP.items()}
    settings |= zip(IDS.values(), values, strict=True)
    options = [f"--set={id}={value}" for id, value in settings.items()]
    command = [TARGET / "release" / "springwire", "trace", home / "one.mid", *options]
    rows = np.loadtxt(subprocess.check_output(command).splitlines(), delimiter=",", skiprows=1)
    low, high = (rows[rows[:, 1] == key] for key in (60, 64))
    times, thirds = low[:, 0], 400 + high[:, 2] - low[:, 2]
    parts = (thirds[(start <= times) & (times < end)] for start, end in SPANS)
    return np.array([np.average(part, weights=np.blackman(len(part))) for part in parts])


def check_triad(home, audio, lanes, time):
    """Returns the values that the lanes hold during the triad at this time, and its thirds."""
    held = [lane.between(time, time + HELD) for lane in lanes]
    assert all(values == pytest.approx([values[0]] * len(values)) for values in held)
    values = [values[0] for values in held]
    heard = np.array([major_third(audio, time + start, time + end) for start, end in SPANS])
    expected = traced_thirds(home, values)
    shown = ", ".join(f"{value:.3g}" for value in values)
    print(f"{time} s ({shown}): {heard.round(2)} cents, traced {expected.round(2)}")
    assert heard == pytest.approx(expected, abs=CENTS)
    return values, heard


def test_automation_recorded_from_the_editor_is_heard_in_the_bounce(tmp_path):
    project = create(tmp_path)
    add_triads(project, count=200, held=HELD, period=PERIOD)
    show_editor(project)
    configure(tmp_path)

    with open_desktop(tmp_path) as desktop:
        with open_ardour(desktop, tmp_path, project) as ardour:
            editor = Editor(ardour)
            for name, value in SET_UP.items():
                ardour.set_value(name, value)
            spans = {mode: record(ardour, editor, mode) for mode in PASSES}
            try_the_next_preset(ardour, editor)
            assert ardour.save_and_quit() == 0

        lanes = [read_lane(project, name) for name in IDS]
        for mode, span in spans.items():
            check_recording(lanes, mode, *span)

        with open_ardour(desktop, tmp_path, project) as ardour:
            editor = Editor(ardour)
            audio = read(ardour.bounce(spans["Latch"][1]))
            assert editor.has_drawn()
            assert ardour.save_and_quit() == 0
    assert "panicked" not in (tmp_path / "ardour.log").read_text(errors="replace")

    earlier, heard = check_triad(tmp_path, audio, lanes, 0)
    assert heard == pytest.approx(386.314, abs=CENTS)
    for mode, (_, end) in spans.items():
        values, heard = check_triad(tmp_path, audio, lanes, end - PERIOD)
        for index, name in enumerate(IDS):
            unmoved = [*values[:index], earlier[index], *values[index + 1 :]]
            difference = np.abs(heard - traced_thirds(tmp_path, unmoved)).max()
            assert difference > CENTS, f"{name} in {mode} is not heard"
        earlier = values
