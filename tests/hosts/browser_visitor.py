"""Someone with a browser: Chromium, on the built site, from a server that adds no header."""

import contextlib
import functools
import http.server
import os
import shutil
import threading
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from playwright.sync_api import Browser, BrowserContext, FloatRect, sync_playwright

from measure import TARGET

HERE = Path(__file__).parent
DEVICE = (HERE / "browser_midi_device.js").read_text()
DESKTOP = (1200, 780)
FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
Point = tuple[float, float]


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


@contextlib.contextmanager
def serving() -> Iterator[str]:
    """In a folder below the host's root, as on GitHub Pages."""
    handler = functools.partial(Quiet, directory=str(TARGET))
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/web/"
        server.shutdown()


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


class Visitor:
    """One tab. It notes every error and request."""

    def __init__(self, context: BrowserContext, site: str) -> None:
        self.site = site
        self.page = context.new_page()
        self.errors: list[str] = []
        self.requests: list[str] = []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.add_init_script(path=HERE / "browser_ear.js")

    def arrive(self, address: str | None = None) -> None:
        self.page.goto("about:blank")
        self.page.goto(address or self.site)
        self.page.locator("#progress").wait_for(state="hidden", timeout=120_000)
        self.look()

    def look(self, frames: int = 4) -> None:
        """Lets the editor draw, however slow the machine."""
        for _ in range(frames):
            self.page.evaluate("new Promise(requestAnimationFrame)")

    def canvas(self) -> FloatRect:
        box = self.page.locator("#editor").bounding_box()
        assert box is not None
        return box

    def place(self, point: Point) -> Point:
        """From the canvas's top, or if negative from its bottom."""
        box, (x, y) = self.canvas(), point
        return x, box["y"] + y % box["height"]

    def click(self, *points: Point) -> None:
        for point in points:
            self.page.mouse.move(*self.place(point))
            self.look(2)
            self.page.mouse.click(*self.place(point))
            self.look()

    def tap(self, point: Point) -> None:
        self.page.touchscreen.tap(*self.place(point))
        self.look()

    def listen(self, seconds: float) -> NDArray[np.float32]:
        """What the worklet plays next."""
        samples = self.page.evaluate("seconds => ear.listen(seconds)", seconds)
        return np.asarray(samples, dtype=np.float32)

    def hears(self, seconds: float = 0.5) -> bool:
        return bool(np.abs(self.listen(seconds)).max() > 0.003)

    def drop(self, *files: tuple[str, bytes]) -> None:
        self.page.evaluate("document.getElementById('notice').textContent = ''")
        script = """async files => {
            const dataTransfer = new DataTransfer();
            for (const [name, text] of files) {
                dataTransfer.items.add(new File([Uint8Array.fromHex(text)], name));
            }
            const drop = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
            document.getElementById("editor").dispatchEvent(drop);
            // By the time that they have been read again, the page has read them.
            for (const file of dataTransfer.files) await file.arrayBuffer();
        }"""
        self.page.evaluate(script, [[name, content.hex()] for name, content in files])
        self.page.wait_for_timeout(200)
        self.look(4 + 4 * len(files))

    def download(self, *points: Point) -> tuple[str, bytes]:
        """The file that these clicks bring."""
        with self.page.expect_download(timeout=120_000) as waiting:
            self.click(*points)
        return waiting.value.suggested_filename, Path(waiting.value.path()).read_bytes()

    def notice(self) -> str:
        """The editor's last."""
        return self.page.locator("#notice").text_content() or ""

    def news(self) -> str:
        """What the page says around the editor."""
        return " ".join(self.page.locator("#news:visible, #failure:visible").all_text_contents())
