"""Tempo maps, mp3 files and the Vamp plugin in Ardour."""

import numpy as np
import pytest
from pytest import approx

import headers
import tempokit
from exports import WITHIN, Song, grid_of, written
from programs.ardour import RATE, Ardour, lua
from tempokit.beatgrid.clocks import offset_of

pytestmark = pytest.mark.window
SEVEN_EIGHT = [Song(120, 4, wait=0.25, looseness=0.02)] * 3
MAPS = {
    **{
        f"first beat at {wait}": grid_of(Song(124, 32, wait))
        for wait in (0, 0.0009, 0.002, 0.01, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1)
    },
    "pickup": grid_of(Song(96, 33, 0.12, number=4)),
    "pickup in three": grid_of(Song(170, 32, 2.3, meter=3, number=2)),
    "drifting": grid_of(Song(118, 600, 0.07, looseness=0.04)),
    "join": grid_of(Song(128, 30, 0.4), Song(90, 24, 0.3, meter=3)),
    "join that cuts a beat short": grid_of(Song(128, 33, 0.4), Song(174, 32, 0.08)),
    "join after a silence": grid_of(Song(128, 32), Song(100, 32, 7.7, looseness=0.02)),
    "7/8": grid_of(*SEVEN_EIGHT, *SEVEN_EIGHT, Song(100, 16, 0.25, looseness=0.05)),
    "6/8": grid_of(Song(70, 24, 0.1, meter=2, looseness=0.05), template="23"),
    "9/8": grid_of(Song(90, 27, 0.6, meter=3, looseness=0.05), Song(60, 8, 1), template="23"),
}
# Each bar line is the first sample at which the ruler shows that bar.
BAR_LINES = """
for index, path in ipairs({paths}) do
  import(path)
  local map, last = Temporal.TempoMap.read(), ({ends})[index]
  local function bar(sample) return map:bbt_at(Temporal.timepos_t(sample)).bars end
  local lines = {{0}}
  for wanted = 2, bar(last) do
    local low, high = lines[#lines], last
    while high - low > 1 do
      local middle = (low + high) // 2
      if bar(middle) >= wanted then high = middle else low = middle end
    end
    lines[wanted] = high
  end
  say(table.unpack(lines))
  map = nil
  collectgarbage()
end
"""
FIRST_SOUNDS = """
for _, path in ipairs({paths}) do
  import(path)
  local track
  for each in Session:get_tracks():iter() do
    if path:find(each:name(), 1, true) then track = each end
  end
  local region = track:to_track():playlist():region_list():table()[1]:to_audioregion():to_readable()
  local memory = ARDOUR.DSP.DspShm({rate} * 2)
  local buffer = memory:to_float(0)
  region:read(buffer, 0, {rate} * 2, 0)
  local samples, at = buffer:array(), 1
  while math.abs(samples[at]) < {threshold} do at = at + 1 end
  say(at - 1)
end
"""
BEATS = """
import({path})
local track = Session:get_tracks():table()[1]:to_track()
local plugin = ARDOUR.LuaAPI.Vamp("tempokit:tempo", {rate})
local region = track:playlist():region_list():table()[1]:to_audioregion()
plugin:analyze(region:to_readable(), 0, nil)
for beat in plugin:plugin():getRemainingFeatures():at({output}):iter() do
  say(Vamp.RealTime.realTime2Frame(beat.timestamp, {rate}) / {rate})
end
"""


@pytest.fixture(scope="module")
def bar_lines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ardour")
    paths = [folder / f"{number}.mid" for number in range(len(MAPS))]
    for path, grid in zip(paths, MAPS.values(), strict=True):
        path.write_bytes(written("midi", grid))
    ends = [round((grid.beats[-1] + 0.1) * RATE) for grid in MAPS.values()]
    with Ardour(folder / "home") as ardour:
        said = ardour.in_its_editor(BAR_LINES.format(paths=lua(paths), ends=lua(ends)))
    return {name: np.array(line, float) / RATE for name, line in zip(MAPS, said, strict=True)}


@pytest.mark.parametrize("name", MAPS)
def test_its_bar_lines_are_our_downbeats(bar_lines, name):
    grid, lines = MAPS[name], bar_lines[name]
    distances = np.abs(lines[:, None] - grid.beats)
    on_a_beat = lines[distances.min(axis=1) < WITHIN]
    assert on_a_beat == approx(grid.downbeats, abs=WITHIN)


def test_it_hears_each_kind_of_file_where_our_table_says(tmp_path):
    # It imports no m4a.
    kinds = [kind for kind in headers.KINDS if not kind.endswith(".m4a")]
    paths = [
        headers.write(tmp_path, kind, headers.after_a_mark([]), prefix=f"{number:02}-")
        for number, kind in enumerate(kinds)
    ]
    script = FIRST_SOUNDS.format(paths=lua(paths), rate=RATE, threshold=headers.AUDIBLE)
    with Ardour(tmp_path / "home") as ardour:
        heard = [int(at) / RATE - headers.MARK_SECONDS for [at] in ardour.in_its_editor(script)]
    assert heard == approx([offset_of(str(path), "ardour") for path in paths], abs=0.001)


def test_it_runs_the_vamp_plugin(tmp_path, vamp_folder, song):
    from vamp_tempo.descriptors import OUTPUTS

    output = [each.identifier for each in OUTPUTS].index("beats")
    with Ardour(tmp_path / "home", VAMP_PATH=str(vamp_folder)) as ardour:
        said = ardour.in_its_editor(BEATS.format(path=lua(song), rate=RATE, output=output))
    ours = tempokit.estimate(song, timeline=True).timeline.beats
    assert [float(time) for [time] in said] == approx(ours, abs=0.005)
