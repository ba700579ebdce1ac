"""The plugin's automation in a saved Ardour project."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ardour_project import TICKS_A_SECOND


@dataclass
class Lane:
    seconds: list[float]
    values: list[float]

    def between(self, start: float, end: float) -> list[float]:
        """The values at both ends and at each point on the way."""
        times = [start, *(time for time in self.seconds if start < time < end), end]
        return [float(value) for value in np.interp(times, self.seconds, self.values)]


def read_lane(project: Path, name: str) -> Lane:
    plugin = next(ElementTree.parse(project).iterfind(".//Processor[@name='Springwire']"))
    number = next(plugin.iterfind(f"Controllable[@name='{name}']")).attrib["parameter"]
    events = plugin.findtext(f".//AutomationList[@automation-id='parameter-{number}']/events", "")
    # A MIDI track counts in ticks, so a point is such as "b14664 0.75".
    points = [line.removeprefix("b").split() for line in events.splitlines()]
    return Lane(
        [int(ticks) / TICKS_A_SECOND for ticks, _ in points], [float(value) for _, value in points]
    )
