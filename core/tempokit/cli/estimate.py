import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import chain, islice

import click

from tempokit.analysis.batch.run import Outcome, estimate_many
from tempokit.analysis.settings import resolve
from tempokit.audio.folders import audio_paths
from tempokit.cli import options
from tempokit.cli.output import print_message, print_outcomes
from tempokit.cli.pipes import copied_pipes, is_pipe
from tempokit.cli.progress import progress_bar
from tempokit.cli.workers import workers_for
from tempokit.errors import UsageError
from tempokit.result import BpmRange


@click.command("estimate")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@options.strategy
@options.model
@options.bpm_range
@options.quick
@options.start
@options.duration
@options.result_format
@options.jobs
@options.scheduler
def command(
    paths: tuple[str, ...],
    strategy: str | None,
    model: str | None,
    bpm_range: BpmRange | None,
    quick: bool,
    start: float,
    duration: float | None,
    form: str,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Print the tempo of files, and of all audio below folders. - is standard input."""
    strategy = resolve(strategy, model, bpm_range).strategy
    if scheduler and (pipe := next(filter(is_pipe, paths), None)):
        raise UsageError("a cluster cannot read this machine's pipes", pipe)
    with ExitStack() as stack:
        copies = stack.enter_context(copied_pipes(paths))
        paths = tuple(map(copies.path_of, paths))
        files = audio_paths(paths)
        first = list(islice(files, 2))
        if not first:
            print_message(f"no audio files in {', '.join(paths)}")
        executor, jobs = stack.enter_context(workers_for(jobs, scheduler))
        outcomes = estimate_many(
            chain(first, files),
            strategy=strategy,
            model=model,
            bpm_range=bpm_range,
            quick=quick,
            start=start,
            duration=duration,
            workers=jobs,
            executor=executor,
        )
        show = stack.enter_context(progress_bar("Analysing", wanted=len(first) > 1))
        total = sum(1 for _ in audio_paths(paths)) if sys.stderr.isatty() else 0

        def counted() -> Iterator[Outcome]:
            for done, outcome in enumerate(outcomes, 1):
                show(done, total)
                yield copies.named(outcome)

        with closing(outcomes):
            all_read = print_outcomes(counted(), form, strategy)
    sys.exit(0 if all_read else 1)
