"""The share of a core that the worklet's thread takes while the page plays a MIDI file (Linux)."""

import os
import sys
from pathlib import Path

import mido  # type: ignore[import-untyped]

import browser_controls as at
from browser_visitor import DESKTOP, Visitor, chromium, serving

WINDOW = 5.0


def worklet_seconds(processes: list[int]) -> float:
    """Processor time, which leaves out whatever other threads are given."""
    threads = [task for own in processes for task in Path(f"/proc/{own}/task").glob("*")]
    audio = [task for task in threads if (task / "comm").read_text().startswith("Realtime Audio")]
    if not audio:
        sys.exit("the browser has no thread for the worklet")
    ticks = [(task / "stat").read_text().rsplit(")", 1)[1].split()[11:13] for task in audio]
    return sum(int(count) for counts in ticks for count in counts) / os.sysconf("SC_CLK_TCK")


def main(song: Path) -> None:
    with serving() as site, chromium() as browser:
        context = browser.new_context(viewport={"width": DESKTOP[0], "height": DESKTOP[1]})
        visitor = Visitor(context, site)
        visitor.arrive()
        visitor.click(at.PANIC)
        visitor.drop((song.name, song.read_bytes()))
        running = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")
        processes = [process["id"] for process in running["processInfo"]]
        readings = []
        for _ in range(int(mido.MidiFile(song).length / WINDOW) + 1):
            readings.append((worklet_seconds(processes), visitor.page.evaluate("ear.seconds()")))
            visitor.listen(WINDOW)

    def share(first: int, last: int) -> float:
        (used, played), (used_by_then, played_by_then) = readings[first], readings[last]
        return float((used_by_then - used) / (played_by_then - played))

    worst = max(share(place - 1, place) for place in range(1, len(readings)))
    print(f"{song.name}: {share(0, -1):.1%} of a core (limit 10%); {worst:.1%} at worst in 5 s")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
