"""Ardour 7, through Lua: without a window where that will do, and else in its editor."""

import json
import time
from pathlib import Path

from programs.desktop import Desktop, text_of, until

LIBRARIES = "/usr/lib/ardour7"
SETTINGS = Path("/etc/ardour7")
RATE = 48000
NEW_SESSION = f"""
AudioEngine:set_backend("None (Dummy)", "", "")
create_session(home .. "/session", "session", {RATE})
"""
IMPORT = """
local function import(path)
  local files = C.StringVector()
  files:push_back(path)
  Editor:do_import(files, Editing.ImportDistinctFiles, Editing.ImportAsTrack,
    ARDOUR.SrcQuality.SrcBest, ARDOUR.MidiTrackNameSource.SMFTrackName,
    ARDOUR.MidiTempoMapDisposition.SMFTempoUse, Temporal.timepos_t(0), ARDOUR.PluginInfo(),
    ARDOUR.Track(), false)
end
"""
NO_SOUND_DEVICE = f"""<Ardour>
<Config><Option name="hide-dummy-backend" value="0"/></Config>
<Extra><AudioMIDISetup><EngineStates>
<State backend="None (Dummy)" driver="Normal Speed" device="Silence"
  input-device="" output-device="" sample-rate="{RATE}"
  buffer-size="4096" n-periods="0" input-latency="0" output-latency="0"
  input-channels="0" output-channels="0" active="1" use-buffered-io="0" midi-option="" lru="1"/>
</EngineStates></AudioMIDISetup></Extra>
</Ardour>"""
RUN_BUTTON = 18, 348
SCRIPT_KEY = '<Binding key="F12" action="Window/toggle-luawindow"/>'


def lua(value):
    if isinstance(value, list | tuple):
        return "{" + ", ".join(map(lua, value)) + "}"
    return json.dumps(value if isinstance(value, int | float) else str(value))


class Ardour(Desktop):
    def __init__(self, home, **variables):
        super().__init__(home, "ardour")
        self.environment |= variables
        (folder := home / ".config/ardour7").mkdir(parents=True)
        (folder / ".a7").touch()
        (folder / "config").write_text(NO_SOUND_DEVICE)
        keys = (SETTINGS / "ardour.keys").read_text()
        (folder / "ardour.keys").write_text(keys.replace("<Press>", f"<Press>{SCRIPT_KEY}", 1))

    def in_its_editor(self, script):
        """The lines that the script gives to ``say``. It may call ``import`` with a path."""
        self._write(NEW_SESSION + 'Session:save_state("", false, false, false, false, false)')
        assert self.start("ardour7-lua", self.home / "script.lua").wait(120) == 0
        self._write(IMPORT + script)
        self.open_screen()
        self.start("ardour", "-a", "-n", self.home / "session")
        # It may first warn that the sound device has changed.
        until(lambda: self.windows("session - Ardour") or self.press("Return"), "the editor")
        self.focus("session - Ardour")
        time.sleep(3)
        self.press("F12")
        window = self.focus("Lua")
        self.xdotool("mousemove", "--window", window, 100, 100, "click", 1)
        self.press("ctrl+a")
        self.type(f'load(io.open("{self.home}/script.lua"):read("a"))()')
        self.xdotool("mousemove", "--window", window, *RUN_BUTTON, "click", 1)
        return self._said()

    def _write(self, script):
        (self.home / "said").unlink(missing_ok=True)
        (self.home / "script.lua").write_text(f"""
            local home = {lua(self.home)}
            local said = io.open(home .. "/said", "w")
            local function say(...) said:write(table.concat({{...}}, " "), "\\n") end
            local _, fault = pcall(function() {script} end)
            say("end", fault and tostring(fault) or "")
            said:close()
        """)

    def _said(self):
        until(lambda: "end" in text_of(self.home / "said"), "the script")
        *lines, last = text_of(self.home / "said").splitlines()
        assert last.strip() == "end", last
        return [line.split() for line in lines]
