"""A home, a screen and a network of their own for programs that have windows."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from support import heed_ctrl_c, require_host, run

# Some of them look for updates.
OFFLINE = ("unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "-")
PATIENCE_SECONDS = 120


def until(look, what):
    """What ``look`` returns, as soon as that is anything."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := look()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.2)
    return found


def text_of(path):
    return path.read_text(errors="replace") if path.exists() else ""


def can_go_offline():
    has_tools = shutil.which("unshare") and shutil.which("ip")
    return bool(has_tools) and run(*OFFLINE, "true", status=None).returncode == 0


class Desktop(ExitStack):
    """Leaving it ends all that it started."""

    def __init__(self, home, *programs):
        super().__init__()
        for program in programs:
            require_host(shutil.which(program), program)
        self.home = home
        home.mkdir(parents=True, exist_ok=True)
        kept = {name: text for name, text in os.environ.items() if not name.startswith("XDG_")}
        self.environment = kept | {
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(home),
            "LC_ALL": "C.UTF-8",
        }
        for name in ("VAMP_PATH", "DISPLAY", "WAYLAND_DISPLAY", "DBUS_SESSION_BUS_ADDRESS"):
            self.environment.pop(name, None)

    def start(self, *command, offline=True, **variables):
        if offline:
            require_host(can_go_offline(), "a network namespace (unshare, ip)")
        log = self.enter_context((self.home / f"{Path(command[0]).name}.out").open("ab"))
        process = subprocess.Popen(
            [*OFFLINE * offline, *map(str, command)],
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            preexec_fn=heed_ctrl_c,
        )
        self.callback(end, process)
        return process

    def open_screen(self):
        for program in ("Xvfb", "openbox", "xdotool"):
            require_host(shutil.which(program), program)
        self.start(
            "Xvfb", "-displayfd", 1, "-screen", 0, "1400x900x24", "-nolisten", "tcp", offline=False
        )
        lines = until(
            lambda: [*filter(str.isdigit, text_of(self.home / "Xvfb.out").split())], "Xvfb"
        )
        self.environment["DISPLAY"] = f":{lines[0]}"
        self.start("openbox", offline=False)

    def open_sound(self):
        """The address of a PulseAudio server whose only device is a null sink, called "null"."""
        require_host(shutil.which("pulseaudio"), "pulseaudio")
        # Not at home, since a socket's path must be short.
        socket = Path(self.enter_context(tempfile.TemporaryDirectory()), "pulse")
        modules = (
            "null-sink sink_name=null",
            f"native-protocol-unix auth-anonymous=1 socket={socket}",
        )
        loaded = (f"--load=module-{each}" for each in modules)
        self.sound = self.start("pulseaudio", "-n", "--exit-idle-time=-1", *loaded, offline=False)
        until(socket.exists, "PulseAudio")
        return f"unix:{socket}"

    def xdotool(self, *arguments, status=0):
        return run("xdotool", *arguments, env=self.environment, status=status).stdout

    def windows(self, title):
        return self.xdotool("search", "--onlyvisible", "--name", title, status=None).split()

    def focus(self, title):
        [window, *_] = until(lambda: self.windows(title), f"the window {title}")
        self.xdotool("windowactivate", "--sync", window)
        time.sleep(0.5)
        return window

    def press(self, *keys):
        self.xdotool("key", "--delay", 150, *keys)

    def type(self, text):
        self.xdotool("type", "--delay", 10, text)


def end(process):
    for sent in (signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, sent)
            process.wait(5)
