"""Ardour's own window on the dummy backend, with its transport and menus worked through Lua."""

import base64
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from desktop import PATIENCE, Desktop, Found, running, wait_for
from measure import RATE

CONFIG = f"""<Ardour>
  <Config><Option name="hide-dummy-backend" value="0"/></Config>
  <Extra><AudioMIDISetup><EngineStates>
    <State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device=""
      output-device="" sample-rate="{RATE}" buffer-size="1024" input-latency="0"
      output-latency="0" active="1" use-buffered-io="0" midi-option="No MIDI I/O"/>
  </EngineStates></AudioMIDISetup></Extra>
</Ardour>"""
# One bit for each of Ardour's signals, the last first. This is `LuaTimerDS`.
TEN_TIMES_A_SECOND = "01".ljust(51, "0")
HOOK = """<UIScripts><ActionHooks>
  <LuaCallback id="90004" name="remote" signals="{}">{}</LuaCallback>
</ActionHooks></UIScripts>"""


def configure(home: Path) -> None:
    """Answers in advance what Ardour asks at its first start, and installs the hook."""
    folder = home / ".config" / "ardour7"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / ".a7").touch()
    (folder / "config").write_text(CONFIG)
    (folder / "instant.xml").write_text("<instant><no-memory-warning/></instant>")
    source = Path(__file__).with_name("ardour_remote.lua").read_text()
    script = base64.b64encode(f"s = {{ n = 'remote', s = '', f = [=[{source}]=] }}".encode())
    (folder / "ui_scripts").write_text(HOOK.format(TEN_TIMES_A_SECOND, script.decode()))


class Ardour:
    def __init__(self, desktop: Desktop, home: Path, process: subprocess.Popen[bytes]) -> None:
        self.desktop, self.home, self.process = desktop, home, process

    def wait_for(
        self, what: str, look: Callable[[], Found | None], seconds: float = PATIENCE
    ) -> Found:
        def look_while_alive() -> Found | None:
            if (status := self.process.poll()) is not None:
                raise ChildProcessError(f"Ardour ended with {status} while we waited for {what}")
            return look()

        return wait_for(what, look_while_alive, seconds)

    def ask(self, expression: str) -> str:
        """Evaluates Lua on the window's thread."""
        (self.home / "answer").unlink(missing_ok=True)
        (self.home / "requesting").write_text(expression)
        (self.home / "requesting").rename(self.home / "request")
        self.wait_for(expression, (self.home / "answer").exists)
        outcome, _, result = (self.home / "answer").read_text().partition(" ")
        if outcome != "done":
            raise RuntimeError(f"{expression}: {result}")
        return result

    def wait_until(self, condition: str) -> None:
        self.wait_for(condition, lambda: self.ask(condition) == "true")

    def value(self, name: str) -> float:
        return float(self.ask(f"control('{name}'):get_value()"))

    def set_value(self, name: str, value: float) -> None:
        self.ask(f"control('{name}'):set_value({value}, PBD.GroupControlDisposition.NoGroup)")

    def set_lane(self, name: str, mode: str) -> None:
        self.ask(f"control('{name}'):set_automation_state(ARDOUR.AutoState.{mode})")

    def wait_for_touch(self, name: str, is_touched: bool) -> None:
        self.wait_until(f"control('{name}'):alist():touching() == {str(is_touched).lower()}")

    def seconds(self) -> float:
        return int(self.ask("Session:transport_sample()")) / RATE

    def roll(self) -> None:
        self.ask("Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)")
        self.wait_until("Session:transport_rolling()")

    def play_until(self, seconds: float) -> None:
        self.wait_until(f"Session:transport_sample() > {seconds * RATE}")

    def stop(self) -> None:
        self.ask("Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)")
        self.wait_until("Session:transport_stopped()")

    def bounce(self, seconds: float) -> Path:
        self.ask(f"bounce('{self.home}', {round(seconds * RATE)})")
        return next(self.home.glob("*bounce*.wav"))

    def save_and_quit(self) -> int:
        """Returns its exit status."""
        window = self.wait_for("Ardour's window", lambda: self.desktop.window(" - Ardour$"))
        self.desktop.run("xdotool", "mousemove", 0, 0, "windowactivate", "--sync", window)
        self.ask("Editor:access_action('Common', 'Save')")
        # By its key, since quitting from Lua frees the hook while it runs.
        self.desktop.run("xdotool", "key", "ctrl+q")
        return self.process.wait(PATIENCE)


@contextmanager
def open_ardour(desktop: Desktop, home: Path, project: Path) -> Iterator[Ardour]:
    """Adds its output to `ardour.log` in the home, and leaves `failure.png` there on an error."""
    command = "ardour", "--no-announcements", "--no-splash", project
    with (
        (home / "ardour.log").open("ab") as log,
        running(*command, env=desktop.variables, stdout=log, stderr=log) as process,
    ):
        try:
            ardour = Ardour(desktop, home, process)
            ardour.ask("Session:name()")
            yield ardour
        except BaseException:
            desktop.screenshot(home / "failure.png")
            raise
