"""The parts of the benchmark that measure what a kept analysis saves. They need Linux."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from lab.benchmark.runs import Bench, Cost, task
from tempokit import TempoTag
from tempokit.library import fingerprint
from tempokit.library.tagged_files import ANALYSES

SONGS = 2000
STORED = (10_000, 100_000)
CLIP_SECONDS = 4


def again(bench: Bench) -> None:
    """It needs room for two copies of the songs, about 25 GB."""
    home, music = bench.folder / "again", bench.folder / "songs"
    task("variants", music, SONGS, *bench.mp3s)
    first = _tag(home, "--check", music)
    later = {"unchanged": _tag(home, "--check", music)}
    later["copied elsewhere"] = _tag(home, "--check", copy := shutil.copytree(music, home / "copy"))
    for name, cost in later.items():
        wall, cpu = (cost[measure] / first[measure] for measure in ("wall", "cpu"))
        print(f"A second --check of {SONGS} songs, {name}: {wall:.1%} of the first, CPU {cpu:.1%}")
    for folder in (music, copy):
        shutil.rmtree(folder)


def stored(bench: Bench) -> None:
    """Each file has audio of its own, a wrong tag, and the kept analysis of the clip in it."""
    task("excerpt", clip := bench.folder / "clip.mp3", CLIP_SECONDS, bench.mp3s[0])
    TempoTag(clip).write(599)
    for count in STORED:
        home, music = bench.folder / f"stored-{count}", bench.folder / f"clips-{count}"
        _tag(home, "--check", clip)
        with closing(sqlite3.connect(home / "tempokit" / ANALYSES)) as analyses, analyses:
            [row] = analyses.execute("SELECT maker, result FROM analyses")
            for number in range(count):
                path = music / str(number // 100) / f"{number}.mp3"
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(clip.read_bytes() + number.to_bytes(4))
                analyses.execute("INSERT INTO analyses VALUES (?, ?, ?)", (fingerprint(path), *row))
        for flag in ("--check", "--force", "--check", "--undo"):
            cost = _tag(home, flag, music)
            each = 1000 * cost["wall"] / count
            print(f"tag {flag}, {count} songs: {each:.1f} ms each, {cost['megabytes']:.0f} MB")
        shutil.rmtree(music)


def _tag(home: Path, *arguments: object) -> Cost:
    return task("command", "tag", *arguments, XDG_STATE_HOME=str(home))
