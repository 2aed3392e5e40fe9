"""Choose the doubtful tracks, and write the page."""

import base64
import hashlib
import heapq
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import asdict, dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from tempokit.analysis.batch.mapping import map_files
from tempokit.analysis.batch.run import FilePath
from tempokit.errors import TempoError, UsageError
from tempokit.escapes import escape, escaped_path, printable
from tempokit.export.checksums import BLANK_CHECKSUM
from tempokit.export.names import Seen
from tempokit.export.review.choices import Choice, choices_of
from tempokit.export.saving import Terms, check_replaceable, saved
from tempokit.ratios import TOLERANCE
from tempokit.result import Estimate
from tempokit.verdicts import DOUBT_CONFIDENCE, HIGHEST_BPM, LOWEST_BPM

# About a quarter of an hour of listening, and 15 MB.
TRACKS_ON_A_PAGE = 100
SUFFIXES = (".html", ".htm")
SCRIPTS = ("player.js", "tapping.js", "answers.js", "bars.js", "wave.js", "page.js")
TERMS = Terms(has_checksum=True)

Track = (
    tuple[FilePath, Estimate, float | None]
    | tuple[FilePath, Estimate, float | None, Mapping[str, Any]]
)


@dataclass(frozen=True)
class Review:
    """Tracks on the page, doubtful ones beyond its limit, and those that are not in doubt.

    ``problems`` names each file of which no excerpt could be made.
    """

    listed: int
    left_off: int
    sure: int
    problems: tuple[str, ...]

    @property
    def summary(self) -> str:
        """The counts in words."""
        words = f"{self.listed} {'track' if self.listed == 1 else 'tracks'} to review"
        words += f", {self.left_off} more left off" if self.left_off else ""
        return words + (f", {self.sure} not in doubt" if self.sure else "")


class _Doubt(NamedTuple):
    confidence: float
    path: str
    duration: float
    choices: list[Choice]
    bars: Mapping[str, Any]


def write_review(
    page: str | os.PathLike[str],
    tracks: Iterable[Track],
    *,
    below: float = DOUBT_CONFIDENCE,
    limit: int = TRACKS_ON_A_PAGE,
    command: str = "tempokit tag --labels",
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Review:
    """Write one HTML file on which a listener settles the least sure tempos.

    With no track to list, nothing is written, so a mistyped folder cannot cost the last page.

    Args:
        page: The file to write. Its name ends in ``.html``.
        tracks: Each file, its estimate, and the tempo that is stored for it, if any. A fourth item
            may map "meter" and "downbeat" to what is known of its bars. They are read only once the
            other arguments have been checked.
        below: The confidence from which a track is not in doubt. With 1, all are.
        limit: The most tracks on the page.
        command: What the page tells the listener to run on the label file.
        workers: How many files to decode at a time.
        progress: Called with the number of excerpts made, and their total.

    Returns:
        A ``Review``. If its ``listed`` is 0, no page was written.

    Raises:
        UsageError: An argument is wrong, or another file is in the page's place.
        TempoError: The page cannot be written.
    """
    _check(Path(page), below, limit)
    doubtful = sure = 0

    def doubts(seen: Seen) -> Iterator[_Doubt]:
        nonlocal doubtful, sure
        for path, estimate, stored, *bars in tracks:
            choices = choices_of(estimate, stored)
            if not (choices and seen.add(os.path.realpath(os.fsdecode(path)))):
                continue
            if estimate.confidence < below or below == 1:
                doubtful += 1
                # Not resolved: a link's own name is the one that the listener knows.
                name = str(Path(os.fsdecode(path)).absolute())
                yield _Doubt(estimate.confidence, name, estimate.duration, choices, dict(*bars))
            else:
                sure += 1

    with closing(Seen()) as seen:
        chosen = heapq.nsmallest(limit, doubts(seen), key=lambda doubt: doubt[:2])
    entries, problems = [], []
    with closing(map_files(_entry, chosen, lambda doubt: doubt.path, workers=workers)) as results:
        for done, (_, result) in enumerate(results, 1):
            if isinstance(result, TempoError):
                problems.append(str(result))
            else:
                entries.append(result)
            if progress:
                progress(done, len(chosen))
    review = Review(len(entries), doubtful - len(chosen), sure, tuple(problems))
    data = asdict(review) | {
        "problems": len(problems),
        "tracks": entries,
        "command": command,
        "labelStem": _label_stem(Path(page)),
        "tolerance": TOLERANCE,
        "tempoRange": [LOWEST_BPM, HIGHEST_BPM],
    }
    if entries:
        with saved(Path(page), TERMS) as file:
            file.write(_html(data).encode())
    return review


def _check(page: Path, below: float, limit: int) -> None:
    if page.suffix.lower() not in SUFFIXES:
        raise UsageError("a page's name must end in .html", page)
    if os.path.isdir(page) or not os.access(page.parent, os.W_OK):  # noqa: PTH112
        raise UsageError("a page cannot be written there", page)
    try:
        check_replaceable(page, TERMS)
    except TempoError as error:
        raise UsageError(error.cause, page) from None
    if not 0 <= below <= 1:
        raise UsageError(f"below must be a confidence from 0 to 1, not {below!r}")
    if type(limit) is not int or limit < 1:
        raise UsageError(f"limit must be a whole number from 1, not {limit!r}")


def _label_stem(page: Path) -> str:
    """After the page, and safe to paste into a shell."""
    return re.sub(r"\W+", "-", page.stem).strip("-") or "review"


def _entry(path: str, doubt: _Doubt) -> dict[str, Any]:
    # Late, so that only the workers load numpy and PyAV.
    from tempokit.export.review.excerpts import excerpt_of

    bpms = [choice.bpm for choice in doubt.choices]
    excerpt = excerpt_of(path, doubt.duration, bpms, **doubt.bars)
    choices = [
        choice._asdict() | {"bpm": round(choice.bpm, 2)} | grid
        for choice, grid in zip(doubt.choices, excerpt.pop("grids"), strict=True)
    ]
    return excerpt | {
        # A label file's reader trims its cells.
        "path": re.sub(r"[\s\u200b\ufeff]$", lambda end: escape(end[0]), escaped_path(path)),
        "name": printable(Path(path).name),
        "confidence": round(doubt.confidence, 3),
        "choices": choices,
    }


def _html(data: dict[str, Any]) -> str:
    def text(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    style, script = text("page.css"), "\n".join(map(text, SCRIPTS))
    parts = {
        "checksum": BLANK_CHECKSUM,
        "policy": f"default-src 'none'; img-src data:; style-src {_digest(style)}; "
        f"script-src {_digest(script)}",
        "style": f"<style>{style}</style>",
        "script": f"<script>{script}</script>",
        # Without a "<", no name can end the element that holds it.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], text("page.html"))


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
