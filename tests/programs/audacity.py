"""Audacity 3.2, through its scripting pipe and, for dialogs, the keyboard."""

import json
import os
import time
from datetime import UTC, datetime
from pathlib import Path

from programs.desktop import Desktop, end, text_of, until

MODULE = Path("/usr/lib/audacity/modules/mod-script-pipe.so")
# It is root in its namespace, so these are not the pipes of a user's own Audacity.
TO, FROM = (Path(f"/tmp/audacity_script_pipe.{way}.0") for way in ("to", "from"))
SETTINGS = """PrefsVersion=1.1.1r1
[Version]
Major=3
Minor=2
Micro=4
[GUI]
ShowSplashScreen=0
[Module]
mod-script-pipe=1
[ModulePath]
mod-script-pipe={module}
[ModuleDateTime]
mod-script-pipe={changed:%Y-%m-%dT%H:%M:%S}
[Directories]
TempDir={home}/temp
"""


class Audacity(Desktop):
    def __init__(self, home, **variables):
        super().__init__(home, "audacity")
        self.environment |= {"LV2_PATH": str(home / "none"), "TZ": "UTC"} | variables

    def open(self):
        (folder := self.home / ".audacity-data").mkdir()
        changed = datetime.fromtimestamp(MODULE.stat().st_mtime, UTC)
        settings = SETTINGS.format(module=MODULE, changed=changed, home=self.home)
        (folder / "audacity.cfg").write_text(settings)
        self.open_screen()
        # The pipe is dead on the start that scans for plugins.
        process = self.start("audacity")
        until(
            lambda: text_of(folder / "pluginregistry.cfg") and self.windows("^Audacity$"), "a scan"
        )
        time.sleep(3)
        end(process)
        for pipe in (TO, FROM):
            pipe.unlink(missing_ok=True)
        for left in self.home.glob("temp/*"):
            left.unlink()
        self.start("audacity")
        until(lambda: FROM.exists() and self.windows("^Audacity$"), "the pipe")
        time.sleep(3)
        self._to = self.enter_context(TO.open("w"))
        self._from = self.enter_context(os.fdopen(os.open(FROM, os.O_RDONLY | os.O_NONBLOCK), "rb"))

    def send(self, command):
        print(command, file=self._to, flush=True)

    def answer(self):
        heard = bytearray()
        until(lambda: heard.extend(self._from.read() or b"") or b"finished:" in heard, "an answer")
        text, _, outcome = heard.decode().rpartition("BatchCommand finished:")
        assert "OK" in outcome, heard
        return text

    def do(self, *commands):
        for command in commands:
            self.send(command)
            text = self.answer()
        return text

    def labels(self):
        """The times and the texts."""
        tracks = json.loads(self.do("GetInfo: Type=Labels"))
        return [(start, text) for _, labels in tracks for start, _, text in labels]

    def import_labels(self, path):
        self.send("ImportLabels:")
        self.focus("labels")
        self.press("ctrl+l")
        self.type(str(path))
        time.sleep(1)
        self.press("alt+o")
        self.answer()

    def analyse(self, output):
        """The pipe cannot name a Vamp output, so the menu does. Ours are last in it."""
        menus = json.loads(self.do("GetInfo: Type=Menus"))
        ours = [each["label"] for each in menus if each.get("id", "").startswith("Effect_Vamp_tem")]
        [place] = [at for at, label in enumerate(ours) if label.endswith(f": {output}...")]
        self.focus("song|Audacity")
        self.press("alt+a", "Up", "Right", *["Down"] * place, "Return")
        self.focus("Tempo and Beats")
        self.press("alt+a")
        until(lambda: not self.windows("Tempo and Beats"), "the plugin")
        return until(self.labels, "its labels")

    def clear(self):
        self.do("SelectAll:", "RemoveTracks:")
