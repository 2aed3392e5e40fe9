"""Labels, from a file or from a caller."""

import math
import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from tempokit.analysis.settings import checked_bpm
from tempokit.errors import LabelError, UsageError, shortened
from tempokit.learning.paths import audio_path
from tempokit.learning.spreadsheet import Row, read_table
from tempokit.strategies.examples import Label

SPEED_WORDS = ("slow", "medium", "fast", "very slow", "somewhat slow", "somewhat fast", "very fast")
MOOD_PREFIX = "mood:"
# In place of a tempo, a meter or a downbeat.
NONE = "none"
# As East Asian keyboards type them: "+,-./0123456789".
FULL_WIDTH = {0xFEE0 + code: code for code in range(ord("+"), ord("9") + 1)}
NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)


LabelSource = str | os.PathLike[str] | Iterable[Label]


@dataclass
class LabelSet:
    """``places[i]`` says where ``labels[i]`` stands; ``problems`` names each row left out."""

    name: str
    labels: list[Label] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def add(self, label: Label, place: str) -> None:
        self.labels.append(_checked(label))
        self.places.append(place)

    def failure(self, error: LabelError, source: LabelSource) -> LabelError:
        """``error`` with the file's name, and with the rows left out, which may explain it."""
        path = error.path or (source if isinstance(source, str | os.PathLike) else None)
        return LabelError("\n".join([error.cause, *self.problems]), path)


def read_labels(source: LabelSource, column: str = "bpm", estimates: str | None = None) -> LabelSet:
    """Rows without a label are passed over; rows with a bad one are named in ``problems``."""
    if not isinstance(source, str | os.PathLike):
        given = LabelSet("the caller's labels")
        for number, label in enumerate(source, 1):
            try:
                given.add(label, f"label {number}")
            except UsageError as error:
                given.problems.append(f"label {number}: {error}")
        return given

    headings, rows = read_table(source, "path")
    column, estimates = column.casefold(), estimates and estimates.casefold()
    only_speeds = column == "bpm" and "speed" in headings
    for wanted in (None if only_speeds else column, estimates):
        if wanted and wanted not in headings:
            raise LabelError(
                f"no column {wanted!r}; it has {shortened(', '.join(headings))}", source
            )
    found = LabelSet(f"{Path(source).name}, column {column if column in headings else 'speed'}")
    for row in rows:
        place = f"{os.fspath(source)}, line {row.line}"
        try:
            if parsed := _label_of(row, Path(source).parent, column, estimates):
                found.add(parsed, place)
        except UsageError as error:
            found.problems.append(f"{place}: {error}")
    return found


def check_row(row: Row, needs_path: bool = True) -> None:
    if row.surplus:
        raise UsageError("more cells than columns; a comma inside a value needs quotes")
    if needs_path and not row.cells["path"]:
        raise UsageError("the path is empty")


def _label_of(row: Row, folder: Path, column: str, estimates: str | None) -> Label | None:
    cells = row.cells
    check_row(row, needs_path=False)
    has_tempo = column != "speed" and cells.get(column, "").casefold() != NONE
    bpm = number_in(cells, column) if has_tempo else None
    if bpm is None and not cells.get("speed"):
        return None
    check_row(row)
    moods = {
        heading.removeprefix(MOOD_PREFIX).strip(): number_in(cells, heading, required=True) or 0.0
        for heading in cells
        if heading.startswith(MOOD_PREFIX)
    }
    estimate = number_in(cells, estimates) if estimates else None
    if estimates and not estimate:
        raise UsageError(f"no tempo in the column {estimates!r}")
    fold = cells.get("fold", "")
    fold = f"{number_in(cells, 'fold'):g}" if NUMBER.fullmatch(fold) else fold.casefold()
    return Label(
        audio_path(cells["path"], folder),
        bpm,
        speed=cells.get("speed") or None,
        genre=_words(cells.get("genre", "")) or None,
        fold=fold or None,
        estimate=estimate,
        mood_scores=moods or None,
    )


def _checked(label: Label) -> Label:
    if "\0" in os.fsdecode(label.path):
        raise UsageError("the path holds a NUL character")
    speed = label.speed and _words(label.speed)
    if speed and speed not in SPEED_WORDS:
        raise UsageError(f"the speed {shortened(speed)!r} is none of: {', '.join(SPEED_WORDS)}")
    if label.bpm is None and not speed:
        raise UsageError("neither a tempo nor a speed")
    scores = label.mood_scores
    if scores and not all(map(math.isfinite, scores.values())):
        raise UsageError("a mood score is not finite")
    return replace(
        label,
        bpm=None if label.bpm is None else checked_bpm(label.bpm, "the tempo"),
        estimate=None if label.estimate is None else checked_bpm(label.estimate, "the estimate"),
        speed=speed,
        mood_scores=scores and {word.casefold(): score for word, score in scores.items()},
    )


def number_in(cells: dict[str, str], column: str, required: bool = False) -> float | None:
    text = cells.get(column, "").translate(FULL_WIDTH)
    if not text and not required:
        return None
    if not NUMBER.fullmatch(text):
        raise UsageError(f"{shortened(text)!r} in the column {column!r} is not a number")
    return float(text.replace(",", "."))


def _words(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())
