"""The plugin's editor in Ardour, seen on the screen and worked with the mouse."""

from contextlib import suppress

from ardour_window import Ardour

# Pixels in a window of 1200 by 780.
PLACES = {
    "Next preset": (435, 22),
    "Undo": (471, 22),
    "Interval stiffness": (917, 262),
    "Drag": (993, 262),
    "Rate": (1070, 262),
    "Weight major third": (968, 384),
}
UPRIGHT = {"Weight major third"}
BRASS = (226, 180, 98)
LONGEST_STEP, MOST_STEPS = 16, 40


class Editor:
    def __init__(self, ardour: Ardour) -> None:
        """Waits until it has drawn."""
        self.ardour, self.desktop = ardour, ardour.desktop
        self.window = ardour.wait_for("the editor", lambda: self.desktop.window("^Springwire$"))
        ardour.wait_for("the editor to draw", self.has_drawn)

    def has_drawn(self) -> bool:
        # A blank window may keep what was on the screen before, so look for our own colour.
        return bool((self.desktop.picture(self.window) == BRASS).all(axis=1).sum() > 500)

    def point_at(self, name: str) -> None:
        self.desktop.run("xdotool", "mousemove", "--window", self.window, *PLACES[name])

    def click(self, name: str) -> None:
        self.point_at(name)
        self.desktop.run("xdotool", "click", 1)

    def drag(self, name: str, target: float) -> None:
        """Homes in on a value to within a pixel, by what Ardour is told on the way."""
        value, step = self.ardour.value(name), LONGEST_STEP
        self.point_at(name)
        self.desktop.run("xdotool", "mousedown", 1)
        for _ in range(MOST_STEPS):
            is_below = value < target
            value = self.move(name, step if is_below else -step, value)
            if (value < target) != is_below:
                step //= 2
            if step == 0:
                self.desktop.run("xdotool", "mouseup", 1)
                return
        raise RuntimeError(f"a drag left {name} at {value}, not {target}")

    def move(self, name: str, pixels: int, value: float) -> float:
        offset = (0, -pixels) if name in UPRIGHT else (pixels, 0)
        self.desktop.run("xdotool", "mousemove_relative", "--", *offset)
        # A move in the same frame as the press changes nothing.
        with suppress(TimeoutError):
            self.ardour.wait_for(name, lambda: self.ardour.value(name) != value, seconds=2)
        return self.ardour.value(name)
