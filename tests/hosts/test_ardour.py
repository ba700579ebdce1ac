"""The built VST3 in Ardour: scanned, inserted, automated, saved, reopened and bounced."""

import subprocess

import numpy as np
import pytest

import sound_font
from ardour_project import ARDOUR, add_triads, create, export
from measure import RATE, TARGET, major_third, read

FLUID_STATE = """
<> <http://lv2plug.in/ns/ext/state#state> [
  <urn:ardour:a-fluidsynth:sf2file> <{}>
] .
"""

pytestmark = pytest.mark.skipif(not ARDOUR.exists(), reason="needs Ardour 7, as Debian 12 has it")


def bounce(home, *chain):
    """A triad, which is pure until Depth falls to 0 after three seconds."""
    add_triads(create(home, "falling-depth", *chain), count=1, held=6, period=7)
    (home / "sine.sf2").write_bytes(sound_font.sine())
    for state in home.glob("song/plugins/*/*/state.ttl"):
        state.write_text(state.read_text() + FLUID_STATE.format((home / "sine.sf2").as_uri()))
    export(home, home / "bounce.wav")
    return read(home / "bounce.wav")


@pytest.mark.parametrize("chain", [(), ("mpe", "Springwire"), ("mts", "Springwire")], ids=str)
def test_a_reopened_project_bounces_with_its_settings_and_automation(tmp_path, chain):
    audio = bounce(tmp_path, *chain)
    pure, equal = major_third(audio, 0.5, 2.9), major_third(audio, 3.3, 5.9)
    print(f"{chain}: {pure:.2f} and {equal:.2f} cents")
    assert (pure, equal) == pytest.approx((386.314, 400), abs=0.5)


def test_a_reopened_project_is_as_loud_as_the_command_line(tmp_path):
    audio = bounce(tmp_path)[: 2 * RATE]
    song, own = next(tmp_path.rglob("triad.mid")), tmp_path / "own.wav"
    settings = ["--bits", "16", "--set", "stretch=0", "--set", "unison=0"]
    subprocess.run(
        [TARGET / "release/springwire", "render", song, "-o", own, *settings], check=True
    )
    assert 20 * np.log10(audio.std() / read(own)[: 2 * RATE].std()) == pytest.approx(0, abs=1)


@pytest.mark.parametrize("output", ["mpe", "mts"])
def test_another_makers_instrument_follows(tmp_path, output):
    audio = bounce(tmp_path, output, "ACE Fluid Synth")
    third = major_third(audio, 0.5, 2.9)
    print(f"{output}: {third:.2f} cents")
    # It rounds each note's pitch to whole cents.
    assert third == pytest.approx(386.314, abs=1)
