"""Run the tasks of ``tasks.py``, each in a process of its own, and compare what they cost."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import click

from tempokit.analysis.batch.isolation import BLAS_THREAD_VARIABLES

TASKS = Path(__file__).parent / "tasks.py"
ENVIRONMENT = os.environ | dict.fromkeys(BLAS_THREAD_VARIABLES, "1")

Cost = dict[str, float]


@dataclass(frozen=True)
class Bench:
    """``songs`` are listed by their suffix. ``folder`` is for files that last for one run."""

    songs: dict[str, list[Path]]
    folder: Path
    rounds: int

    @property
    def mp3s(self) -> list[Path]:
        return self.songs["mp3"]

    def in_turn(self, calls: dict[str, tuple[object, ...]]) -> list[dict[str, Cost]]:
        """The calls alternate, so that a change in the machine's load hits all alike."""
        return [{name: task(*call) for name, call in calls.items()} for _ in range(self.rounds)]


def task(*arguments: object, **variables: str) -> Cost:
    """CPU and peak memory are sums over the process and its worker."""
    start = time.perf_counter()
    command = [sys.executable, str(TASKS), *map(str, arguments)]
    done = subprocess.run(
        command, env=ENVIRONMENT | variables, capture_output=True, errors="replace"
    )
    if done.returncode:
        raise click.ClickException(f"{arguments[0]} ended with {done.returncode}:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1]) | {"wall": time.perf_counter() - start}


def ratio(rounds: list[dict[str, Cost]], name: str, to: str, measure: str = "cpu") -> str:
    """The median over the rounds, and the lowest and the highest."""
    found = [each[name][measure] / each[to][measure] for each in rounds]
    return f"{median(found):.2f}" + f" ({min(found):.2f} to {max(found):.2f})" * (len(found) > 1)
