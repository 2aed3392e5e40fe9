"""One piece of the benchmark, in a process of its own: tasks.py TASK ARGUMENT...

Each task imports its own libraries, so that none pays for another's.
"""

import json
import os
import resource
import shutil
import sys
import time
from collections.abc import Callable
from itertools import chain, cycle
from pathlib import Path
from typing import Any


def decode(path: str) -> None:
    import av

    with av.open(path) as file:
        for _ in file.decode(audio=0):
            pass


def tempokit(path: str) -> None:
    from tempokit import estimate

    estimate(path)


def aubio(path: str) -> None:
    """With the sizes of ``aubio tempo``. PyAV decodes, because pip's aubio may read only wav."""
    import av
    from aubio import tempo

    rate, hop = 44100, 512
    track = tempo("default", 2 * hop, hop, rate)
    resampler = av.AudioResampler("flt", "mono", rate, frame_size=64 * hop)
    with av.open(path) as file:
        for frame in file.decode(audio=0):
            for mono in resampler.resample(frame):
                for block in mono.to_ndarray().reshape(-1, hop):
                    track(block)
    track.get_bpm()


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
    tool.__name__: tool for tool in (decode, tempokit, aubio, autobpm, percival, multifeature)
}


def each(tool: str, *paths: str) -> None:
    for path in paths:
        TOOLS[tool](path)


def warm(tool: str, *paths: str) -> float:
    """CPU over that of bare decoding, song by song in turn, once all is imported and compiled."""
    seconds = [0.0, 0.0]
    for place, path in enumerate((paths[0], *paths)):
        for side, name in enumerate((tool, "decode")):
            start = time.process_time()
            each(name, path)
            seconds[side] += (time.process_time() - start) * (place > 0)
    return seconds[0] / seconds[1]


def command(*arguments: str) -> None:
    from tempokit.cli import main

    _to_success(lambda: main(arguments))


def beet(folder: str, *arguments: str) -> None:
    os.environ["BEETSDIR"] = folder
    from beets.ui import main

    _to_success(lambda: main(list(arguments)))


def _to_success(program: Callable[[], object]) -> None:
    """A program that fails does less work, and must not pass for a fast one."""
    try:
        program()
    except SystemExit as ending:
        if ending.code:
            raise


def loop(folder: str) -> None:
    each("tempokit", *map(str, sorted(Path(folder).glob("*.mp3"))))


def follow(minutes: str, *songs: str) -> str:
    """Songs in turn, as a device gives them: 10 ms of stereo at a time. Decoding is not counted."""
    import av

    from tempokit import LiveTracker
    from tempokit.audio.graphs import Resampler

    rate, size = 48000, 480
    tracker, left = LiveTracker(rate), round(60 * float(minutes) * rate / size)
    cpu = slowest = beats = 0.0
    for song in cycle(songs):
        resampler = Resampler("fltp", "stereo", rate, frame_size=100 * size)
        with av.open(song) as file:
            for frame in chain.from_iterable(map(resampler.resample, file.decode(audio=0))):
                blocks, start = frame.to_ndarray().reshape(2, -1, size), time.process_time()
                for block in blocks.swapaxes(0, 1):
                    called = time.perf_counter()
                    beats += len(tracker.feed(block))
                    slowest = max(slowest, time.perf_counter() - called)
                cpu += time.process_time() - start
                if (left := left - blocks.shape[1]) <= 0:
                    share = cpu / 60 / float(minutes)
                    return (
                        f"{beats:.0f} beats, {share:.1%} of a core, slowest {1000 * slowest:.0f} ms"
                    )
    raise ValueError("no songs")


def make_library(folder: str, clip: str, count: str) -> None:
    """Copies of a clip, and a beets library of them that has no tempos."""
    from beets.library import Item, Library

    home = Path(folder)
    home.mkdir()
    (home / "config.yaml").write_text(
        f"plugins: [tempo]\ndirectory: {home}\nlibrary: library.db\ntempo: {{workers: 1}}\n"
    )
    library = Library(home / "library.db", folder)
    with library.transaction():
        for number in range(int(count)):
            library.add(Item.from_path(shutil.copy(clip, home / f"{number}.mp3")))


def count_tempos(folder: str) -> float:
    from beets.library import Library

    return len(Library(Path(folder, "library.db"), folder).items("bpm:1.."))


def excerpt(target: str, seconds: str, song: str) -> None:
    """An mp3 of frames from the middle of a song, where it has a pulse."""
    import av

    with av.open(song) as file, av.open(target, "w") as out:
        stream = out.add_stream_from_template(file.streams.audio[0])
        packets = [packet for packet in file.demux(audio=0) if packet.size]
        assert file.duration
        count = round(len(packets) * float(seconds) * av.time_base / file.duration)
        for packet in packets[len(packets) // 2 :][:count]:
            packet.stream = stream
            out.mux(packet)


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


def variants(folder: str, count: str, *songs: str) -> None:
    """Tagged mp3 files, each without another number of its song's first frames."""
    import av
    from mutagen.id3 import ID3, TBPM

    Path(folder).mkdir()
    for place, song in enumerate(songs):
        with av.open(song) as file:
            frames = [bytes(packet) for packet in file.demux(audio=0)]
        for skipped, number in enumerate(range(place, int(count), len(songs))):
            (path := Path(folder, f"{number}.mp3")).write_bytes(b"".join(frames[skipped:]))
            tag = ID3()
            tag.add(TBPM(text="120"))
            tag.save(path)


def _peak_megabytes(own: Any, worker: Any) -> float:
    if sys.platform == "darwin":
        return (own.ru_maxrss + worker.ru_maxrss) / 2**20
    # On Linux, ru_maxrss starts at the size of the parent, which here is the whole benchmark.
    _, _, status = Path("/proc/self/status").read_text().partition("VmHWM:")
    return (int(status.split()[0]) + worker.ru_maxrss) / 2**10


if __name__ == "__main__" and sys.platform != "win32":  # which has no `resource`
    tasks: dict[str, Any] = {
        task.__name__: task
        for task in (
            *(each, warm, command, beet, loop, follow),
            *(make_library, count_tempos, excerpt, join, variants),
        )
    }
    value = tasks[sys.argv[1]](*sys.argv[2:])
    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    megabytes = _peak_megabytes(*usages)
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    print(json.dumps({"value": value, "cpu": cpu, "megabytes": megabytes}))
