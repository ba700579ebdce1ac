"""The built VST3 in Ardour: scanned, inserted, automated, saved, reopened and bounced."""

import os
import shutil
import subprocess
import wave
from pathlib import Path
from xml.etree import ElementTree

import mido
import numpy as np
import pytest

from measure import TARGET, major_third

ARDOUR = Path("/usr/lib/ardour7")


def add_triad(project):
    """Ardour imports MIDI only through its window, so the region is written into the project."""
    song = mido.MidiFile(ticks_per_beat=1920)
    song.add_track().extend(
        mido.Message(kind, note=key, velocity=84, time=beats * 1920 * (key == 60))
        for kind, beats in [("note_on", 0), ("note_off", 12)]
        for key in (60, 64, 67)
    )
    song.save(project.parent / "interchange" / project.stem / "midifiles" / "triad.mid")
    tree = ElementTree.parse(project)
    source = {"name": "triad.mid", "type": "midi", "flags": "Writable", "id": "90001"}
    ElementTree.SubElement(tree.find("Sources"), "Source", source, origin="")
    region = {"name": "triad", "type": "midi", "id": "90002", "source-0": "90001", "start": "b0"}
    ElementTree.SubElement(tree.find("Playlists/Playlist"), "Region", region, length="b26880@b0")
    span = {"name": "session", "id": "90003", "flags": "IsSessionRange"}
    span.update({"start": "0", "end": "336000", "locked": "0", "timestamp": "0"})
    ElementTree.SubElement(tree.find("Locations"), "Location", span)
    tree.write(project)


@pytest.mark.skipif(not ARDOUR.exists(), reason="needs Ardour 7, as Debian 12 has it")
def test_a_reopened_project_bounces_with_its_settings_and_automation(tmp_path):
    def run(*command):
        variables = {"PATH": os.environ["PATH"], "HOME": tmp_path, "LD_LIBRARY_PATH": ARDOUR}
        subprocess.run(command, env=variables, check=True, timeout=300)

    bundle = tmp_path / ".vst3" / "Springwire.vst3"
    shutil.copytree(TARGET / "bundled" / bundle.name, bundle)
    # Ardour trusts a scan only if it is at least a second younger than the plugin.
    os.utime(next(bundle.rglob("*.so")), (0, 0))
    run(ARDOUR / "ardour-vst3-scanner", bundle)
    run("ardour7-lua", Path(__file__).with_name("ardour.lua"), tmp_path / "song", "song")
    add_triad(tmp_path / "song" / "song.ardour")
    run("ardour7-export", "-o", tmp_path / "bounce.wav", tmp_path / "song", "song")

    with wave.open(str(tmp_path / "bounce.wav")) as bounce:
        frames = np.frombuffer(bounce.readframes(bounce.getnframes()), dtype="<i2")
    audio = frames.reshape(-1, 2).mean(axis=1) / 32768
    assert major_third(audio, 0.5, 2.9) == pytest.approx(386.314, abs=0.5)
    assert major_third(audio, 3.3, 5.9) == pytest.approx(400, abs=0.5)
