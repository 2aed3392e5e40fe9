"""A label file as what the user says of their songs."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tempokit.analysis.settings import WHOLE, checked_facts
from tempokit.errors import LabelError, UsageError, shortened
from tempokit.learning.labels import NONE, check_row, number_in
from tempokit.learning.paths import audio_path
from tempokit.learning.spreadsheet import Row, read_table
from tempokit.library.store import Said
from tempokit.system import reachable, real_path
from tempokit.verdicts import HIGHEST_BPM, LOWEST_BPM, is_tempo


def read_said(labels: str | os.PathLike[str]) -> tuple[dict[str, Said], list[str]]:
    """All that a label file says of each song.

    Empty cells say nothing. Where several rows for one file differ, the last counts.

    Args:
        labels: The label file.

    Returns:
        A ``library.Said`` under each file's ``os.path.realpath``, and a message for each bad row.

    Raises:
        LabelError: The file cannot be read, or lacks the columns.
    """
    headings, rows = read_table(labels, "path")
    if not {"bpm", "meter", "downbeat", "speed"} & set(headings):
        raise LabelError(f"no column 'bpm'; it has {shortened(', '.join(headings))}", labels)
    found, problems = dict[str, Said](), []
    for row in rows:
        try:
            check_row(row, needs_path=False)
            if (said := Said(_tempo_in(row), dict(_bars_in(row)))) != Said():
                check_row(row)
                earlier = found.get(path := _file_in(row, Path(labels).parent), Said())
                bpm = earlier.bpm if said.bpm is None else said.bpm
                found[path] = Said(bpm, {**earlier.bars, **said.bars})
        except UsageError as error:
            problems.append(f"{os.fspath(labels)}, line {row.line}: {error}")
    return found, problems


def read_tempos(labels: str | os.PathLike[str]) -> tuple[dict[str, float], list[str]]:
    """The tempos of a label file.

    Rows without a tempo are passed over. Of several for one file, the last counts.

    Args:
        labels: The label file.

    Returns:
        A tempo under each file's ``os.path.realpath``, and a message for each bad row.

    Raises:
        LabelError: The file cannot be read, or lacks the columns.
    """
    found, problems = read_said(labels)
    return {path: said.bpm for path, said in found.items() if said.bpm}, problems


def _tempo_in(row: Row) -> float | None:
    bpm = 0.0 if row.cells.get("bpm", "").casefold() == NONE else number_in(row.cells, "bpm")
    if bpm and not is_tempo(bpm):
        raise UsageError(f"a tempo must be from {LOWEST_BPM} to {HIGHEST_BPM}, not {bpm:g}")
    return bpm


def _bars_in(row: Row) -> Iterator[tuple[str, Any]]:
    for name in ("meter", "downbeat"):
        if (text := row.cells.get(name, "")).casefold() == NONE:
            yield name, None
        elif text:
            value = text if name == "meter" else number_in(row.cells, name)
            own = {"meter": None, "downbeat": None, name: value}
            checked_facts(None, own["meter"], own["downbeat"], None, WHOLE)
            yield name, value


def _file_in(row: Row, folder: Path) -> str:
    path = os.fsdecode(audio_path(row.cells["path"], folder))
    if not os.path.isfile(reachable(path)):  # noqa: PTH113 - Path may raise
        raise UsageError(f"{path}: no such file")
    return real_path(path)
