"""Audio that comes through standard input or a shell's ``<(...)``.

It is copied to a temporary file first: a worker process has neither, and decoders need to seek.
"""

import os
import re
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tempokit import limits
from tempokit.errors import AudioError, UsageError, reason

if TYPE_CHECKING:
    from tempokit.analysis.batch.run import Outcome

STDIN = "-"
PIPE_NAME = re.compile(r"-|/dev/stdin|/(?:dev|proc/self)/fd/(\d{1,9})")
COPY_BYTES = 2**20


def is_pipe(path: str) -> bool:
    return bool(PIPE_NAME.fullmatch(path))


class Copies:
    """Knows each pipe's copy. Any other path stands for itself."""

    def __init__(self, paths: dict[str, str]) -> None:
        self._paths = paths
        self._names = {path: name for name, path in paths.items()}

    def path_of(self, name: str) -> str:
        return self._paths.get(name, name)

    def named(self, outcome: "Outcome") -> "Outcome":
        """Under the name that the user gave."""
        if (name := self._names.get(os.fsdecode(outcome.job.path))) is None:
            return outcome
        error = outcome.error and type(outcome.error)(outcome.error.cause, name)
        return replace(outcome, job=replace(outcome.job, path=name), error=error)


@contextmanager
def copied_pipes(paths: Iterable[str]) -> Iterator[Copies]:
    """The copies are removed at the end. An ``AudioError`` about one names its pipe."""
    copies = {}
    with ExitStack() as stack:
        for name in filter(is_pipe, dict.fromkeys(paths)):
            import tempfile  # late: it would slow every command's start

            _unwind_if_ended(stack)
            try:
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="tempokit-"))
                copies[name] = _copy(name, Path(folder, "audio"))
            except OSError as error:
                raise AudioError(f"cannot be copied: {reason(error)}", name) from None
        try:
            yield Copies(copies)
        except AudioError as error:
            names = (name for name, path in copies.items() if path == error.path)
            raise AudioError(error.cause, next(names, error.path)) from None


def _unwind_if_ended(stack: ExitStack) -> None:
    """``kill``, or closing the terminal, would end the process at once and leave the copies."""
    if threading.current_thread() is not threading.main_thread():
        return
    for stop in signal.Signals:
        if stop.name in ("SIGTERM", "SIGHUP") and signal.getsignal(stop) == signal.SIG_DFL:
            signal.signal(stop, lambda number, _: sys.exit(128 + number))
            stack.callback(signal.signal, stop, signal.SIG_DFL)


def descriptor_of(name: str) -> int:
    match = PIPE_NAME.fullmatch(name)
    descriptor = int(match[1]) if match and match[1] else 0
    if os.isatty(descriptor):
        raise UsageError("a terminal; pipe audio into it, or name a file", name)
    return descriptor


def _copy(name: str, target: Path) -> str:
    descriptor = descriptor_of(name)
    with target.open("wb") as copy:
        while data := os.read(descriptor, COPY_BYTES):
            if copy.tell() + len(data) > limits.MAX_PIPE_BYTES:
                raise AudioError(f"more than the limit of {limits.MAX_PIPE_BYTES >> 30} GB", name)
            copy.write(data)
    return str(target)
