"""The tempos of many files."""

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

from tempokit.analysis.batch.mapping import map_files
from tempokit.analysis.settings import (
    NO_FACTS,
    NO_SHORTCUTS,
    Facts,
    ModelSource,
    Part,
    Settings,
    Shortcuts,
    check_not_both,
    checked_bpm,
    checked_facts,
    checked_part,
    resolve,
)
from tempokit.errors import TempoError, UsageError
from tempokit.result import BpmRange, Estimate
from tempokit.strategies.registry import all_shipped_models

FilePath = str | bytes | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Job:
    """A file for ``estimate_many``, with options of its own.

    Attributes:
        path: The audio file.
        bpm: A tempo to correct, as in ``correct``.
        bpm_range: As for ``estimate``.
        genre: As for ``estimate``.
        meter: As for ``estimate``.
        downbeat: As for ``estimate``.
    """

    path: FilePath
    bpm: float | None = None
    bpm_range: BpmRange | None = None
    genre: str | None = None
    meter: int | str | None = None
    downbeat: float | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of one job.

    Attributes:
        job: The job, or one that was made for a plain path.
        estimate: The result, or None after an error.
        error: Why there is no result, or None.
    """

    job: Job
    estimate: Estimate | None
    error: TempoError | None


@dataclass(frozen=True)
class Request:
    """What is asked of every file of a batch."""

    settings: Settings
    quick: bool
    timeline: bool
    part: Part
    shortcuts: Shortcuts
    facts: Facts

    @classmethod
    def of(
        cls,
        strategy: str | None = None,
        model: ModelSource | None = None,
        bpm_range: BpmRange | None = None,
        quick: bool = False,
        timeline: bool = False,
        start: float = 0.0,
        duration: float | None = None,
        bpm: float | None = None,
        meter: int | str | None = None,
        downbeat: float | None = None,
        genre: str | None = None,
        shortcuts: Shortcuts = NO_SHORTCUTS,
    ) -> "Request":
        settings = resolve(strategy, model, bpm_range, genre)
        part = checked_part(start, duration)
        facts = checked_facts(bpm, meter, downbeat, bpm_range, part)
        check_not_both(quick, timeline or facts != NO_FACTS)
        if model is None or model in all_shipped_models():
            # By name, because another machine may have tempokit installed elsewhere.
            settings = replace(settings, model=None if model is None else str(model))
        return cls(settings, quick, timeline, part, shortcuts, facts)


def estimate_many(
    files: Iterable[FilePath | Job],
    *,
    strategy: str | None = None,
    model: ModelSource | None = None,
    bpm_range: BpmRange | None = None,
    quick: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    ordered: bool = True,
    timeline: bool = False,
    start: float = 0.0,
    duration: float | None = None,
    bpm: float | None = None,
    meter: int | str | None = None,
    downbeat: float | None = None,
    genre: str | None = None,
) -> Generator[Outcome, None, None]:
    """The tempos of many files. Wrong options raise at once; a bad file never does.

    Files are decoded in separate processes, so a crash or a hang costs one file. Closing the
    generator stops all work.

    Args:
        files: Paths or ``Job`` objects. They are read only a little ahead of the results.
        strategy: As for ``estimate``.
        model: As for ``estimate``.
        bpm_range: As for ``estimate``.
        quick: As for ``estimate``.
        workers: How many files at a time; by default one for each core. With ``executor``, how many
            it can run at a time.
        executor: Runs the jobs, on this machine or on others that see the same files, as Dask's
            ``client.get_executor(pure=False)`` does.
        ordered: If false, each outcome comes as soon as it is ready.
        timeline: As for ``estimate``.
        start: As for ``estimate``.
        duration: As for ``estimate``.
        bpm: As for ``estimate``.
        meter: As for ``estimate``.
        downbeat: As for ``estimate``.
        genre: As for ``estimate``.

    Returns:
        A generator of an ``Outcome`` for each file.

    Raises:
        ModelError: The model file cannot be used.
        UsageError: An argument is wrong.
    """
    if isinstance(files, str | bytes | os.PathLike):
        raise UsageError("estimate_many takes a list of files; for one file, call estimate")
    request = Request.of(
        strategy, model, bpm_range, quick, timeline, start, duration, bpm, meter, downbeat, genre
    )
    return outcomes_of(files, request, workers, executor, ordered)


def outcomes_of(
    files: Iterable[FilePath | Job],
    request: Request,
    workers: int | None,
    executor: Executor | None,
    ordered: bool,
    known: Callable[[Job], Estimate | None] = lambda job: None,
) -> Generator[Outcome, None, None]:
    results = map_files(
        partial(_analyse, request),
        (file if isinstance(file, Job) else Job(file) for file in files),
        lambda job: os.fsdecode(job.path),
        workers=workers,
        executor=executor,
        ordered=ordered,
        known=known,
    )
    return _outcomes(results)


def _outcomes(
    results: Generator[tuple[Job, Estimate | TempoError], None, None],
) -> Generator[Outcome, None, None]:
    with closing(results):
        for job, result in results:
            if isinstance(result, TempoError):
                yield Outcome(job, None, result)
            else:
                yield Outcome(job, result, None)


def _analyse(request: Request, path: str, job: Job) -> Estimate:
    # Late, so that only the workers load numpy and PyAV.
    from tempokit.analysis.pipeline import Pipeline
    from tempokit.analysis.whole import analyse

    shared = request.settings
    genre = shared.genre if job.genre is None else job.genre
    settings = resolve(shared.strategy, shared.model, job.bpm_range or shared.bpm_range, genre)
    own, facts = checked_facts(None, job.meter, job.downbeat, None, request.part), request.facts
    if own.downbeat is not None:
        facts = facts._replace(downbeat=own.downbeat, slack=own.slack)
    facts = facts._replace(meter=own.meter or facts.meter)
    pipeline = Pipeline.of(settings, request.timeline, request.shortcuts, facts)
    given = None if job.bpm is None else checked_bpm(job.bpm)
    return analyse(pipeline, path, None, given, request.quick, request.part)
