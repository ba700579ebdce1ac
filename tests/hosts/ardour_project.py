"""An Ardour project with the built VST3 on a track, made without Ardour's window."""

import os
import shutil
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import mido  # type: ignore[import-untyped]

from measure import RATE, TARGET

ARDOUR = Path("/usr/lib/ardour7")
BUNDLE = Path(os.environ.get("SPRINGWIRE_VST3", TARGET / "bundled" / "Springwire.vst3"))
# At Ardour's default of 120 beats a minute.
TICKS_A_BEAT, TICKS_A_SECOND = 1920, 3840


def attempt(home: Path, *command: str | Path) -> subprocess.CompletedProcess[bytes]:
    variables = {"PATH": os.environ["PATH"], "HOME": str(home), "LD_LIBRARY_PATH": str(ARDOUR)}
    done = subprocess.run(command, env=variables, check=False, timeout=90, stderr=subprocess.PIPE)
    print(done.stderr.decode(errors="replace"))
    return done


def run(home: Path, *command: str | Path) -> None:
    attempt(home, *command).check_returncode()


def export(home: Path, path: Path) -> None:
    """Ardour 7.3's exporter now and then aborts as it frees its own `PortExportChannel`, even in a
    project with no plugin. So glibc's abort, and no other failure, gets two more tries."""
    for _ in range(3):
        done = attempt(home, "ardour7-export", "-o", path, home / "song", "song")
        if done.returncode != -signal.SIGABRT or b"double free or corruption" not in done.stderr:
            break
    done.check_returncode()


def create(home: Path, *options: str) -> Path:
    """Installs the plugin in this home and makes a project there. `ardour.lua` has the options."""
    bundle = home / ".vst3" / "Springwire.vst3"
    shutil.copytree(BUNDLE, bundle)
    # Ardour trusts a scan only if it is at least a second younger than the plugin.
    os.utime(next(bundle.rglob("*.so")), (0, 0))
    run(home, ARDOUR / "ardour-vst3-scanner", bundle)
    script = Path(__file__).with_name("ardour.lua")
    run(home, "ardour7-lua", script, home / "song", "song", *options)
    return home / "song" / "song.ardour"


def write_triads(path: Path, count: int, held: float, period: float) -> None:
    """C4, E4 and G4, struck together once in each period of seconds."""
    song = mido.MidiFile(ticks_per_beat=TICKS_A_BEAT)
    song.add_track().extend(
        mido.Message(kind, note=key, velocity=84, time=round(wait * TICKS_A_SECOND) * (key == 60))
        for number in range(count)
        for kind, wait in [("note_on", (period - held) * (number > 0)), ("note_off", held)]
        for key in (60, 64, 67)
    )
    song.save(path)


def add_triads(project: Path, count: int, held: float, period: float) -> None:
    """Ardour imports MIDI only through its window, so the region is written into the project."""
    path = project.parent / "interchange" / project.stem / "midifiles" / "triad.mid"
    write_triads(path, count, held, period)
    tree = ElementTree.parse(project)

    def add(parent: str, tag: str, attributes: dict[str, str]) -> None:
        ElementTree.SubElement(next(tree.iterfind(parent)), tag, attributes)

    ticks, samples = (round(count * period * rate) for rate in (TICKS_A_SECOND, RATE))
    source = {"name": path.name, "type": "midi", "flags": "Writable", "id": "90001"}
    add("Sources", "Source", source | {"origin": ""})
    region = {"name": "triad", "type": "midi", "id": "90002", "source-0": "90001", "start": "b0"}
    add("Playlists/Playlist", "Region", region | {"length": f"b{ticks}@b0"})
    span = {"name": "session", "id": "90003", "flags": "IsSessionRange", "start": "0"}
    add("Locations", "Location", span | {"end": str(samples), "locked": "0", "timestamp": "0"})
    tree.write(project)


def show_editor(project: Path) -> None:
    """Has Ardour open the editor with the project, as no Lua function and no key does."""
    tree = ElementTree.parse(project)
    track = next(tree.iterfind("Routes/Route[@name='Piano']"))
    plugin = next(track.iterfind("Processor[@name='Springwire']"))
    windows = ElementTree.SubElement(ElementTree.SubElement(tree.getroot(), "Extra"), "UI")
    name = f"P-{track.attrib['id']}-{plugin.attrib['id']}"
    ElementTree.SubElement(windows, "Window", name=name, visible="1")
    tree.write(project)
