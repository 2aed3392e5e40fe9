"""A run over files, with its progress, its tally and its exit status."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import count
from typing import TYPE_CHECKING, Any

from tempokit.analysis.batch.run import Job, Outcome, Request, outcomes_of
from tempokit.analysis.settings import Shortcuts
from tempokit.audio.folders import Walk, is_folder
from tempokit.cli import options
from tempokit.cli.output import print_message
from tempokit.cli.pipes import Copies, copied_pipes, is_pipe
from tempokit.cli.progress import progress_bar
from tempokit.cli.workers import workers_for
from tempokit.errors import TempoError, UsageError
from tempokit.system import available_cores

if TYPE_CHECKING:
    from tempokit.library import Analyses

OPTIONS = (
    options.strategy,
    options.model,
    options.bpm_range,
    options.genre(),
    options.quick,
    options.start,
    options.duration,
    options.exclude,
    options.jobs,
    options.scheduler,
)


def batch_options(command: Callable[..., None]) -> Callable[..., None]:
    """The keywords of ``Batch``."""
    for option in reversed(OPTIONS):
        command = option(command)
    return command


class Batch:
    """``choices`` are options of ``estimate_many``."""

    def __init__(
        self,
        paths: Sequence[str],
        jobs: int | None,
        scheduler: str | None,
        exclude: tuple[str, ...] = (),
        takes_pipes: bool = False,
        **choices: Any,
    ) -> None:
        settings = Request.of(**choices).settings
        if pipe := next(filter(is_pipe, paths), None):
            if not takes_pipes:
                raise UsageError("a pipe cannot keep a tempo; name a file", pipe)
            if scheduler:
                raise UsageError("a cluster cannot read this machine's pipes", pipe)
        self.paths, self.jobs, self.strategy = paths, jobs, settings.strategy
        self._scheduler, self.choices = scheduler, choices
        self.copies, self.walk = Copies({}), Walk(exclude)
        self.tally: Counter[str] = Counter()
        self.has_failed = False

    def files(self) -> Iterator[str]:
        path, walk = None, self.walk
        for path in walk.audio_paths(map(self.copies.path_of, self.paths)):
            yield path
        if walk.exclusions:
            print_message(f"{walk.exclusions} excluded")
        if walk.passed_over:
            names = ", ".join(walk.examples) + ", ..." * (walk.passed_over > len(walk.examples))
            print_message(
                f"{walk.passed_over} passed over as hidden, a bin, a system's folder or a project "
                f"({names}); name one to include it"
            )
        if path is None:
            print_message(f"no audio files in {', '.join(self.paths)}")

    def fail(self, error: TempoError | str) -> None:
        self.has_failed = True
        self.tally["failed"] += 1
        print_message(error)

    @contextmanager
    def outcomes(
        self,
        job_of: Callable[[str], Job | None] = Job,
        bar_from: int = 2,
        analyses: "Analyses | None" = None,
        only: Sequence[str] | None = None,
        **changed: Any,
    ) -> Iterator[Iterator[Outcome]]:
        """Those of the files that have a job, with a progress bar from ``bar_from`` files on.

        With ``analyses`` they are kept there, and come in any order. ``only`` names other files
        than the batch's, and ``changed`` other choices.
        Leaving stops all work, and removes the pipes' ``copies``.
        """
        with ExitStack() as stack:
            self.copies = stack.enter_context(copied_pipes(self.paths))
            executor, workers = stack.enter_context(workers_for(self.jobs, self._scheduler))
            files = only or Walk(self.walk.excluded).audio_paths(self.paths)
            total = sum(1 for _ in files) if sys.stderr.isatty() else 0
            show = stack.enter_context(progress_bar("Analysing", wanted=total >= bar_from))
            done = count(1)

            def wanted() -> Iterator[Job]:
                for path in only or self.files():
                    if job := job_of(path):
                        yield job
                    else:
                        show(next(done), total)

            def counted(outcome: Outcome) -> Outcome:
                show(next(done), total)
                return self.copies.named(outcome)

            # No command that runs a batch shows the novelty curve.
            shortcuts = Shortcuts(skips_novelty=True, reads_ahead=self._has_a_core_to_spare())
            choices: dict[str, Any] = self.choices | changed | {"shortcuts": shortcuts}
            if analyses:
                outcomes = analyses.estimate_many(
                    wanted(), workers=workers, executor=executor, **choices
                )
            else:
                outcomes = outcomes_of(wanted(), Request.of(**choices), workers, executor, True)
            yield map(counted, stack.enter_context(closing(outcomes)))

    def _has_a_core_to_spare(self) -> bool:
        is_one_file = len(self.paths) == 1 and not is_folder(self.paths[0])
        return is_one_file and not self._scheduler and self.jobs != 1 and available_cores() > 1

    def report(self, outcome: Outcome) -> None:
        """Its error, its warnings, or that it has no pulse."""
        path, estimate = str(outcome.job.path), outcome.estimate
        if estimate is None:
            self.fail(str(outcome.error))
            return
        for warning in estimate.warnings:
            print_message(f"{path}: warning: {warning}")
        if estimate.bpm is None:
            self.tally["without a pulse"] += 1
            print_message(f"{path}: no tempo")

    def print_tally(self) -> None:
        if self.tally:
            print_message(", ".join(f"{files} {what}" for what, files in self.tally.items()))
