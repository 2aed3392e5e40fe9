"""A run over files that stay where they are, with its progress, its tally and its exit status."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import Any

from tempokit.analysis.batch.run import estimate_many
from tempokit.analysis.settings import check_settings
from tempokit.audio.folders import audio_paths
from tempokit.cli import options
from tempokit.cli.output import print_message
from tempokit.cli.pipes import is_pipe
from tempokit.cli.progress import progress_bar
from tempokit.cli.workers import workers_for
from tempokit.errors import TempoError, UsageError
from tempokit.result import Estimate

OPTIONS = (
    options.strategy,
    options.model,
    options.bpm_range,
    options.quick,
    options.start,
    options.duration,
    options.jobs,
    options.scheduler,
)


def batch_options(command: Callable[..., None]) -> Callable[..., None]:
    """The keywords of ``Batch``."""
    for option in reversed(OPTIONS):
        command = option(command)
    return command


class Batch:
    def __init__(
        self, paths: Sequence[str], jobs: int | None, scheduler: str | None, **choices: Any
    ) -> None:
        check_settings(**{name: choices[name] for name in ("strategy", "model", "bpm_range")})
        if pipe := next(filter(is_pipe, paths), None):
            raise UsageError("a pipe cannot keep a tempo; name a file", pipe)
        self.paths, self.jobs = paths, jobs
        self._scheduler, self._choices = scheduler, choices
        self.tally: Counter[str] = Counter()
        self.has_failed = False

    def files(self) -> Iterator[str]:
        path = None
        for path in audio_paths(self.paths):
            yield path
        if path is None:
            print_message(f"no audio files in {', '.join(self.paths)}")

    def fail(self, error: TempoError | str) -> None:
        self.has_failed = True
        self.tally["failed"] += 1
        print_message(error)

    def estimates(self, is_wanted: Callable[[str], bool]) -> Iterator[tuple[str, Estimate]]:
        """Each wanted file that has a pulse, as soon as its result is in. Others are reported."""
        with ExitStack() as stack:
            executor, workers = stack.enter_context(workers_for(self.jobs, self._scheduler))
            show = stack.enter_context(progress_bar("Analysing"))
            total = sum(1 for _ in audio_paths(self.paths)) if sys.stderr.isatty() else 0
            done = 0

            def count() -> None:
                nonlocal done
                show(done := done + 1, total)

            def wanted() -> Iterator[str]:
                for path in self.files():
                    if is_wanted(path):
                        yield path
                    else:
                        count()

            outcomes = estimate_many(
                wanted(), workers=workers, executor=executor, ordered=False, **self._choices
            )
            for outcome in stack.enter_context(closing(outcomes)):
                count()
                path, estimate = str(outcome.job.path), outcome.estimate
                if estimate is None:
                    self.fail(str(outcome.error))
                    continue
                for warning in estimate.warnings:
                    print_message(f"{path}: warning: {warning}")
                if estimate.bpm is None:
                    self.tally["without a pulse"] += 1
                    print_message(f"{path}: no tempo")
                else:
                    yield path, estimate

    def print_tally(self) -> None:
        if self.tally:
            print_message(", ".join(f"{count} {what}" for what, count in self.tally.items()))
