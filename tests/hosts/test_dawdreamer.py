"""The built VST3 in DawDreamer, a JUCE host."""

import dawdreamer
import mido
import numpy as np
from pytest import approx

from measure import RATE, TARGET, major_third, offset

PURE = 386.314


class Track:
    def __init__(self, block=256, **shares):
        self.engine = dawdreamer.RenderEngine(RATE, block)
        bundle = TARGET / "bundled" / "Springwire.vst3"
        self.plugin = self.engine.make_plugin_processor("piano", str(bundle))
        described = self.plugin.get_parameters_description()
        self.index = {entry["name"].lower(): entry["index"] for entry in described}
        for name, share in shares.items():
            self.plugin.set_parameter(self.index[name], share)

    def triad(self, seconds):
        self.plugin.clear_midi()
        for key in (60, 64, 67):
            self.plugin.add_midi_note(key, 84, 0.1, seconds)
        return self.bounce(seconds)

    def bounce(self, seconds):
        self.engine.load_graph([(self.plugin, [])])
        self.engine.render(seconds)
        return self.engine.get_audio().mean(axis=0)


def test_a_triad_is_pure():
    audio = Track(stretch=0.0, unison=0.0).triad(3)
    assert major_third(audio, 0.5, 3) == approx(PURE, abs=0.5)


def test_automation_retunes_a_held_chord():
    track = Track(stretch=0.0, unison=0.0)
    lane = np.zeros(6 * RATE, dtype="f")
    lane[: 3 * RATE] = 1
    track.plugin.set_automation(track.index["depth"], lane)
    audio = track.triad(6)
    assert major_third(audio, 0.5, 2.9) == approx(PURE, abs=0.5)
    assert major_third(audio, 3.3, 6) == approx(400, abs=0.5)


def test_a_saved_project_bounces_the_same_at_another_block_size(tmp_path):
    saved, opened = Track(depth=0.5, room=0.8), Track(block=1000)
    untouched = opened.triad(2)
    saved.triad(0.5)
    saved.plugin.save_state(str(tmp_path / "state"))
    opened.plugin.load_state(str(tmp_path / "state"))
    expected = saved.triad(2)
    assert np.abs(untouched - expected).max() > 1e-3
    assert np.abs(opened.triad(2) - expected).max() < 1e-6


def test_the_pedal_and_the_wheel_arrive_through_vst3(tmp_path):
    song = mido.MidiFile(ticks_per_beat=100)
    song.add_track().extend(
        [
            mido.Message("control_change", control=64, value=127, time=10),
            mido.Message("pitchwheel", pitch=1024),
            mido.Message("note_on", note=69, velocity=90, time=10),
            mido.Message("note_off", note=69, time=20),
            mido.Message("control_change", control=64, value=0, time=560),
        ]
    )
    song.save(tmp_path / "pedal.mid")
    track = Track(room=0.0, unison=0.0)
    track.plugin.load_midi(str(tmp_path / "pedal.mid"), all_events=True)
    audio = track.bounce(5)
    assert offset(audio, 69, 1.5, 2.9) == approx(25, abs=0.5)
    assert np.abs(audio[4 * RATE :]).max() < 0.03 * np.abs(audio[2 * RATE :]).max()
