"""Read a file of mood words, and describe the audio that it names."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import LabelError
from tempokit.learning.examples import read_examples
from tempokit.learning.labels import LabelSet, audio_path
from tempokit.learning.spreadsheet import read_table
from tempokit.strategies.base import is_audible
from tempokit.strategies.examples import Label
from tempokit.strategies.mood.timbre import TIMBRE_NEEDS, timbre


@lru_cache(maxsize=1)
def read_moods(path: str, modified: int) -> tuple[Array, list[list[str]]]:
    """The descriptors and the words of each row of a file with ``path`` and ``moods`` columns.

    Cached, because every fold of a cross-validation asks for the same file.
    """
    headings, rows = read_table(path, "path")
    if "moods" not in headings:
        raise LabelError(f"no column 'moods'; it has {', '.join(headings)}", path)
    labels = [Label(audio_path(row.cells["path"], Path(path).parent)) for row in rows]
    files = LabelSet(path, labels, [f"{path}, line {row.line}" for row in rows])
    heard = [
        timbre(features) if is_audible(features) else None
        for _, features in read_examples(files, TIMBRE_NEEDS)
    ]
    if files.problems:
        raise LabelError("; ".join(files.problems[:5]))
    words = [
        [word.strip().casefold() for word in row.cells["moods"].split(";") if word.strip()]
        for row, vector in zip(rows, heard, strict=True)
        if vector is not None
    ]
    return np.array([vector for vector in heard if vector is not None]), words
