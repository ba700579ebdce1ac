"""A screen of its own, with a window manager and a real pointer."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

PATIENCE = 60
Found = TypeVar("Found")


def wait_for(what: str, look: Callable[[], Found | None], seconds: float = PATIENCE) -> Found:
    deadline = time.monotonic() + seconds
    while not (found := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.05)
    return found


@contextmanager
def running(*command: str | Path, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()


class Desktop:
    def __init__(self, home: Path, display: str) -> None:
        self.variables = {"PATH": os.environ["PATH"], "HOME": str(home), "DISPLAY": display}

    def run(self, *command: object, check: bool = True) -> bytes:
        words = [str(word) for word in command]
        return subprocess.run(
            words, env=self.variables, capture_output=True, check=check, timeout=PATIENCE
        ).stdout

    def window(self, title: str) -> int | None:
        """A visible window whose title matches this regular expression."""
        found = self.run("xdotool", "search", "--onlyvisible", "--name", title, check=False)
        return int(found.split()[0]) if found else None

    def picture(self, window: int) -> NDArray[np.uint8]:
        """The red, green and blue of each pixel."""
        pixels = self.run("import", "-silent", "-window", window, "-depth", 8, "rgb:-")
        return np.frombuffer(pixels, dtype=np.uint8).reshape(-1, 3)

    def screenshot(self, path: Path) -> None:
        self.run("import", "-silent", "-window", "root", path)


@contextmanager
def open_desktop(home: Path, size: str = "1600x1000") -> Iterator[Desktop]:
    options = f"-displayfd 1 -nolisten tcp -noreset -screen 0 {size}x24".split()
    with running("Xvfb", *options, stdout=subprocess.PIPE) as server:
        assert server.stdout
        desktop = Desktop(home, f":{int(server.stdout.readline())}")
        with running("openbox", env=desktop.variables, stdout=subprocess.DEVNULL):
            wait_for("openbox", lambda: desktop.run("wmctrl", "-m", check=False))
            yield desktop
