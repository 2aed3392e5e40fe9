"""One piece of the benchmark, in a process of its own: tasks.py TASK ARGUMENT...

Each task imports its own libraries, so that none pays for another's.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def decode(path: str) -> None:
    import av

    with av.open(path) as file:
        for _ in file.decode(audio=0):
            pass


def tempokit(path: str) -> None:
    from tempokit import estimate

    estimate(path)


def autobpm(path: str) -> None:
    import librosa

    samples, rate = librosa.load(path, res_type="kaiser_fast")
    librosa.beat.beat_track(y=samples, sr=rate)


def percival(path: str) -> None:
    from essentia import standard

    standard.PercivalBpmEstimator()(standard.MonoLoader(filename=path)())


def multifeature(path: str) -> None:
    from essentia import standard

    standard.RhythmExtractor2013()(standard.MonoLoader(filename=path)())


TOOLS: dict[str, Callable[[str], None]] = {
    tool.__name__: tool for tool in (decode, tempokit, autobpm, percival, multifeature)
}


def each(tool: str, *paths: str) -> None:
    for path in paths:
        TOOLS[tool](path)


def warm(tool: str, *paths: str) -> float:
    """CPU seconds once imports and compilation are done."""
    each(tool, paths[0])
    start = time.process_time()
    each(tool, *paths)
    return time.process_time() - start


def command(*arguments: str) -> None:
    from tempokit.cli import main

    with suppress(SystemExit):
        main(arguments)


def join(target: str, minutes: str, *songs: str) -> None:
    """A long mp3 from the frames of short ones."""
    import av

    seconds = 0.0
    with Path(target).open("wb") as out:
        while seconds < 60 * float(minutes):
            for song in songs:
                with av.open(song) as file:
                    for packet in file.demux(audio=0):
                        if packet.duration and packet.time_base and seconds < 60 * float(minutes):
                            out.write(bytes(packet))
                            seconds += float(packet.duration * packet.time_base)


if __name__ == "__main__":
    tasks: dict[str, Callable[..., float | None]] = {
        "each": each,
        "warm": warm,
        "command": command,
        "join": join,
    }
    value = tasks[sys.argv[1]](*sys.argv[2:])
    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    megabytes = sum(usage.ru_maxrss for usage in usages) / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    print(json.dumps({"value": value, "cpu": cpu, "megabytes": megabytes}))
