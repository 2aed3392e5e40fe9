"""The part of the benchmark that follows live sound."""

from lab.benchmark.runs import Bench, task

SHORT_MINUTES, LONG_MINUTES = 10, 12 * 60


def live(bench: Bench) -> None:
    for minutes in (SHORT_MINUTES, LONG_MINUTES):
        cost = task("follow", minutes, *bench.mp3s)
        print(f"{minutes} minutes of live sound: {cost['value']}, {cost['megabytes']:.1f} MB")
