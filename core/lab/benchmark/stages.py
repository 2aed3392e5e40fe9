"""Where the time goes. Each stage is timed with all before it, song by song in one process."""

import time
from collections import Counter, deque
from collections.abc import Callable
from functools import partial

from threadpoolctl import threadpool_limits

import tempokit
from lab.benchmark.runs import Bench
from lab.benchmark.tasks import decode
from tempokit.analysis.pipeline import read_features
from tempokit.analysis.timeline import timeline_needs
from tempokit.audio.files import AudioFile
from tempokit.features.bands import BANDS


def _read(path: str, mixed: bool) -> None:
    with AudioFile(path) as file:
        deque(file.blocks() if mixed else file._all_batches(), maxlen=0)


# name: what is run, and the stage whose work that includes
STAGES: dict[str, tuple[Callable[[str], object], str]] = {
    "decoding": (partial(_read, mixed=False), ""),
    "mixing and resampling": (partial(_read, mixed=True), "decoding"),
    "bands": (lambda path: read_features(path, None, [BANDS]), "mixing and resampling"),
    "the decision": (tempokit.estimate, "bands"),
    "a timeline's novelty": (lambda path: read_features(path, None, timeline_needs()), "bands"),
    "all of a timeline": (partial(tempokit.estimate, timeline=True), "the decision"),
}


def stages(bench: Bench) -> None:
    spent: Counter[str] = Counter()
    calls = {"bare": decode} | {name: call for name, (call, _) in STAGES.items()}
    tempokit.estimate(bench.mp3s[0], timeline=True)
    with threadpool_limits(1):
        for song in map(str, bench.mp3s):
            for name, call in calls.items():
                start = time.process_time_ns()
                call(song)
                spent[name] += time.process_time_ns() - start
    for name, (_, before) in STAGES.items():
        print(f"{name}: {(spent[name] - spent[before]) / spent['bare']:.2f} of bare decoding")
