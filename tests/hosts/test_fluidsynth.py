"""Retuned files, played by FluidSynth."""

import subprocess

import mido
import numpy as np
import pytest

from measure import RATE, TARGET, major_third

SOUND_FONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"


def play(song):
    raw = song.with_suffix(".raw")
    options = f"-niq -R0 -C0 -r {RATE} -T raw -O float -F".split()
    subprocess.run(["fluidsynth", *options, raw, SOUND_FONT, song], check=True)
    return np.fromfile(raw, dtype="f").reshape(-1, 2).mean(axis=1)


@pytest.mark.parametrize("protocol", ["mpe", "mts"])
def test_a_retuned_major_third_is_pure(protocol, tmp_path):
    plain, retuned, song = tmp_path / "plain.mid", tmp_path / "tuned.mid", mido.MidiFile()
    song.add_track().extend(
        mido.Message(kind, note=key, velocity=80, time=wait * (key == 60))
        for kind, wait in [("note_on", 0), ("note_off", 6 * song.ticks_per_beat)]
        for key in (60, 64, 67)
    )
    song.save(plain)
    program = TARGET / "release" / "springwire"
    options = ["--format", protocol, "--no-stretch"]
    subprocess.run([program, "retune", plain, "-o", retuned, *options], check=True)
    before, after = (major_third(play(file), 0.3, 2.8) for file in (plain, retuned))
    print(f"{protocol}: {before - after:.2f} cents narrower")
    assert before - after == pytest.approx(13.7, abs=1)
