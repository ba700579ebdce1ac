"""What is brought to the page and taken from it, beside what the command line makes of the same."""

import io
import json
import random
import subprocess

import mido
import numpy as np
import pytest
from playwright.sync_api import expect

import browser_controls as at
from measure import TARGET

KEYBOARD_MAP = b"0\n0\n127\n60\n60\n256.0\n5\n"
PENTATONIC = b"! five.scl\nPentatonic\n5\n9/8\n5/4\n3/2\n5/3\n2/1\n"


def preset(name="Baroque", **parameters):
    document = {"format": "springwire", "version": 3, "name": name, "parameters": parameters}
    return json.dumps(document).encode()


def song(chords):
    """Pedalled chords of all kinds, each a little spread."""
    draw, file = random.Random(1), mido.MidiFile()
    track = file.add_track()
    for _ in range(chords):
        shape = draw.choice([(0, 7, 16), (0, 3, 7, 10), (0, 4, 9, 14), (0, 3, 6, 9)])
        keys = [root + step for root in [draw.randrange(45, 62)] for step in shape]
        for key in keys:
            track.append(mido.Message("note_on", note=key, velocity=draw.randrange(50, 90), time=9))
        track.append(mido.Message("control_change", control=64, value=127, time=90))
        track.extend(mido.Message("note_off", note=key, time=60) for key in keys)
        track.append(mido.Message("control_change", control=64, value=0, time=90))
    content = io.BytesIO()
    file.save(file=content)
    return content.getvalue()


def command(*arguments, given=None):
    program = TARGET / "release" / "springwire"
    return subprocess.run(
        [program, *arguments], input=given, capture_output=True, check=True
    ).stdout


def present(visitor):
    """The settings, as the page saves them."""
    return json.loads(visitor.download(at.PRESETS_PAGE, at.SAVE_A_FILE)[1])


def test_a_dropped_song_plays_and_is_tuned_as_retune_tunes_it(visitor):
    music = song(40)
    visitor.click(at.PANIC)
    visitor.drop(("Étude.mid", music))
    assert visitor.hears(1)
    for clicks, options in [
        ([at.BY_BENDS], []),
        ([at.BY_MTS], ["--format", "mts"]),
        ([at.AS_A_WHOLE_PIECE, at.BY_BENDS], ["--whole-piece"]),
    ]:
        name, tuned = visitor.download(at.SAVE_AS, *clicks)
        assert name == "Étude tuned.mid"
        assert tuned == command("retune", "-", "-o", "-", *options, given=music)


def test_its_audio_is_what_render_gives(visitor):
    music = song(8)
    visitor.drop(("chords.mid", music))
    files = (
        visitor.download(at.SAVE_AS, at.AUDIO)[1],
        command("render", "-", "-o", "-", given=music),
    )
    own, other = (np.frombuffer(file[file.index(b"data") + 8 :], "<f4") for file in files)
    length = min(len(own), len(other))
    error = 20 * np.log10(np.std(own[:length] - other[:length]) / np.std(other))
    print(f"{error:.0f} dB from the command line")
    assert length > 0.95 * len(other) and error < -50


def test_a_long_render_can_be_cancelled(visitor):
    visitor.drop(("long.mid", song(4000)))
    visitor.click(at.SAVE_AS, at.AUDIO, at.CANCEL_SAVING)
    assert visitor.notice() == "Cancelled. Nothing was written."


def test_what_was_just_played_can_be_saved(visitor):
    visitor.click(at.KEY_C4, at.KEY_G4)
    visitor.listen(0.2)
    file = mido.MidiFile(file=io.BytesIO(visitor.download(at.SAVE_AS, at.OWN_PLAYING_BY_MTS)[1]))
    assert [sent.note for sent in file if sent.type == "note_on" and sent.velocity] == [60, 67]


def test_tunings_and_presets_come_in_and_go_out_as_the_plugin_reads_them(visitor, tmp_path):
    visitor.drop(("five.kbm", KEYBOARD_MAP), ("five.scl", PENTATONIC))
    (tmp_path / "saved.json").write_text(json.dumps(present(visitor)))
    rows = command("scale", "--preset", tmp_path / "saved.json", "--set", "stretch=0").split()
    hertz = [float(row.split(b",")[1]) for row in rows[61:67]]
    assert hertz == pytest.approx([256, 288, 320, 384, 1280 / 3, 512])

    visitor.click(at.SCALES_PAGE)
    visitor.page.mouse.move(900, 200)
    visitor.page.mouse.wheel(0, 2000)
    visitor.look(30)
    name, exported = visitor.download(at.EXPORT_SCALA)
    assert name == "Springwire.scl"
    (tmp_path / name).write_bytes(exported)
    assert len(command("scale", "--scl", tmp_path / name).split()) == 129

    visitor.click(at.PRESETS_PAGE)
    with visitor.page.expect_file_chooser() as dialog:
        visitor.click(at.OPEN_A_FILE)
    utf16 = preset(a4=415).decode().encode("utf-16")
    dialog.value.set_files({"name": "old.json", "mimeType": "text/plain", "buffer": utf16})
    visitor.look(10)
    assert present(visitor)["parameters"]["a4"] == 415


def test_settings_and_presets_last_to_the_next_visit(visitor):
    visitor.drop(("mine.json", preset(a4=415)), ("five.scl", PENTATONIC))
    visitor.click(at.PRESETS_PAGE, at.SAVE_AS_NEW)
    assert visitor.notice() == "Saved “Baroque 1” in this browser"
    visitor.click(at.DELETE_FIRST_OWN, at.UNDO)
    saved = present(visitor)
    visitor.click(at.TUNING_PAGE, at.STATIC_MODE)
    changed = present(visitor)
    visitor.arrive()
    assert changed["parameters"]["mode"] == "static"
    assert present(visitor) == changed
    visitor.click(at.FIRST_OWN_PRESET)
    assert present(visitor) == saved


def test_a_link_carries_the_settings_to_someone_who_can_undo_that(invite, visitor):
    visitor.drop(("mine.json", preset("Zoë's <b>& #1", a4=415)), ("five.scl", PENTATONIC))
    visitor.click(at.SHARE)
    link, sent = visitor.page.evaluate("navigator.clipboard.readText()"), present(visitor)
    friend = invite()
    friend.arrive()
    friend.drop(("own.json", preset("Own", a4=466)))
    own = present(friend)["parameters"]
    friend.arrive(link)
    assert friend.page.url == friend.site
    friend.arrive()
    assert present(friend)["parameters"] == own
    friend.arrive(link)
    assert present(friend) == sent
    friend.click(at.UNDO)
    assert present(friend)["parameters"] == own


def test_bad_files_and_links_say_why_and_change_nothing(visitor):
    visitor.drop(("mine.json", preset(a4=415)))
    before, markup = present(visitor), "<img src=x onerror=alert(1)>"
    # Chunks whose lengths would overflow 32 bits.
    endless = song(1)[:14] + b"MTrk\xff\xff\xff\xff\x00\xff\x01\xff\xff\xff\xff\x7f"
    for name, content, cause in [
        (f"{markup}.mid", b"", "it is empty"),
        ("endless.mid", endless, "endless.mid: "),
        ("bad.scl", b"Bad\n2\n3/2\nnonsense\n", "line 4"),
        ("many.scl", b"Many\n99999999999\n3/2\n", "many.scl: "),
        ("huge.scl", b"!" * (5 << 20), "limit of 4 MB"),
        ("later.json", b'{"format": "springwire", "version": 99}', "newer Springwire"),
        ("wild.json", preset(a4=415, depth=7), "0 to 1"),
        ("deep.json", b"[" * 100_000, "deep.json: "),
        ("deep.xml", b"<a>" * 100_000, "deep.xml: "),
        ("photo.png", b"\x89PNG....", "it is a picture"),
    ]:
        visitor.drop((name, content))
        expect(visitor.page.locator("#notice")).to_contain_text(cause, timeout=30_000)
        assert visitor.notice().startswith(name)
    visitor.drop(("bad.scl", b"Bad"), ("good.kbm", KEYBOARD_MAP))
    assert visitor.notice().endswith("The files after it were not opened.")
    visitor.click(at.SHARE)
    link = visitor.page.evaluate("navigator.clipboard.readText()")
    for bad, cause in [(link[:-9], "cut short"), (f"{visitor.site}#{markup}", "holds no preset")]:
        visitor.arrive(bad)
        assert cause in visitor.news()
        assert present(visitor) == before
    assert visitor.page.locator("img").count() == 1
