"""Each song's analysis, kept until its audio, the model or the options change.

Nothing here is the user's, so a file that cannot be used costs only time.
"""

import hashlib
import json
import os
import sqlite3
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import dataclass, fields
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import tempokit
from tempokit.analysis.batch.run import Job, Outcome, Request, outcomes_of
from tempokit.analysis.settings import checked_genre, resolve
from tempokit.beatgrid.grid import BeatGrid
from tempokit.beatgrid.markers import markers_of
from tempokit.errors import AudioError, reason
from tempokit.genres import FROM_TAG, genres_in
from tempokit.result import Candidate, Estimate
from tempokit.system import reachable, real_path
from tempokit.tags.fingerprint import fingerprint
from tempokit.tags.genre import genre_texts
from tempokit.tags.serato import Markers

VERSION = 1
BUSY_SECONDS = 10
# `stamp` tells that a file is unchanged. `maker` says what made an analysis, as JSON.
SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS files (
    path BLOB PRIMARY KEY, stamp TEXT NOT NULL, audio TEXT NOT NULL, genre TEXT NOT NULL
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS analyses (
    audio TEXT NOT NULL, maker TEXT NOT NULL, result TEXT NOT NULL, UNIQUE (audio, maker)
);
PRAGMA user_version = {VERSION};
COMMIT;
"""
DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


@dataclass(frozen=True, kw_only=True)
class Analysis(Estimate):
    """An estimate as it is kept. If it ``has_bars``, the next two are all that is left of them.

    The ``markers`` of its grid are there only if they were asked for.
    """

    has_bars: bool = False
    meter: int | None = None
    first_downbeat: float | None = None
    markers: Markers | None = None

    @classmethod
    def of(cls, estimate: Estimate, with_markers: bool = False) -> "Analysis":
        values = {each.name: getattr(estimate, each.name) for each in fields(Estimate)}
        values["candidates"] = tuple(Candidate(*map(float, each)) for each in estimate.candidates)
        if timeline := values.pop("timeline"):
            first = float(timeline.downbeats[0]) if len(timeline.downbeats) else None
            values |= {"has_bars": True, "meter": timeline.meter, "first_downbeat": first}
        if with_markers:
            values["markers"] = markers_of(BeatGrid.of("", "", estimate, 0.0, None))
        return cls(**values)


class _File(NamedTuple):
    stamp: str
    audio: str
    genre: str


class Analyses:
    """In an SQLite file. If that cannot be used, ``warn`` is told once, and nothing is kept."""

    def __init__(self, path: str | os.PathLike[str], warn: Callable[[str], None]) -> None:
        self._path, self._warn = Path(path), warn
        self._database: sqlite3.Connection | None = None
        self._may_read = self._may_write = True

    def close(self) -> None:
        """Close the file. The next call opens it again."""
        if self._database:
            self._database.close()
        self._database = None

    def fingerprint(self, path: str) -> str:
        """As ``library.fingerprint``, without reading a file that is unchanged."""
        return self._file(path).audio

    def estimate_many(
        self,
        jobs: Iterable[Job],
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        with_markers: bool = False,
        **options: Any,
    ) -> Generator[Outcome, None, None]:
        """As ``tempokit.estimate_many``, in any order. Each estimate is an ``Analysis``."""
        options["timeline"] = with_markers or options.get("timeline", False)
        request = Request.of(**options)
        shared, missing = _maker_of(request), dict[Job, tuple[_File, str]]()

        def kept(job: Job) -> Analysis | None:
            try:
                file = self._file(os.fsdecode(job.path))
            except AudioError:
                return None  # the decoder will say what is wrong
            maker = json.dumps(shared | _options_of(job, request, file.genre))
            query = "SELECT result FROM analyses WHERE audio = ? AND maker = ?"
            for [text] in self._run(query, file.audio, maker):
                found = _parsed(text)
                is_full = found and found.has_bars >= request.timeline
                if found and is_full and not (with_markers and found.markers is None):
                    return found
            missing[job] = file, maker
            return None

        with closing(outcomes_of(jobs, request, workers, executor, False, kept)) as outcomes:
            for outcome in outcomes:
                file, maker = missing.pop(outcome.job, (None, ""))
                if outcome.estimate is None or isinstance(outcome.estimate, Analysis):
                    yield outcome
                    continue
                analysis = Analysis.of(outcome.estimate, with_markers)
                # A file that changed meanwhile may have given another song's answer.
                if file and _stamp(os.fsdecode(outcome.job.path)) == file.stamp:
                    row = file.audio, maker, json.dumps(vars(analysis))
                    self._run("INSERT OR REPLACE INTO analyses VALUES (?, ?, ?)", *row)
                yield Outcome(outcome.job, analysis, None)

    def _file(self, path: str) -> _File:
        if not (stamp := _stamp(path)):
            return _File(stamp, fingerprint(path), "")
        key = os.fsencode(real_path(path))
        query = "SELECT stamp, audio, genre FROM files WHERE path = ? AND stamp = ?"
        for row in self._run(query, key, stamp):
            return _File(*row)
        audio, texts = fingerprint(path), genre_texts(path)
        # Where we cannot read the genre as the decoder will, any change may be one of genre.
        file = _File(stamp, audio, stamp if texts is None else ", ".join(genres_in(texts)))
        self._run("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?)", key, *file)
        return file

    def _run(self, statement: str, *values: object) -> list[Any]:
        is_reading = statement.startswith("SELECT")
        if not (self._may_read and (is_reading or self._may_write)):
            return []
        try:
            self._database = self._database or self._opened()
            return self._database.execute(statement, values).fetchall()
        except (OSError, sqlite3.Error) as error:
            outcome = "new analyses are not kept"
            self._may_read, self._may_write = not is_reading, False
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in DAMAGE:
                self.close()
                self._may_read = False
                with suppress(OSError):
                    self._path.unlink()
                    outcome = "it was removed, and the next run starts a new one"
            self._warn(f"{self._path}: {reason(error)}; {outcome}")
            return []

    def _opened(self) -> sqlite3.Connection:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._database = database = sqlite3.connect(
            self._path, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False
        )
        # Waiting for the disk would cost more than all else that is done for a known song.
        database.execute("PRAGMA synchronous = OFF")
        [version] = database.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise sqlite3.DatabaseError("it is from a later tempokit")
        if not version:
            database.executescript(SCHEMA)
        return database


def _stamp(path: str) -> str:
    """Empty if there is no such file. No program can set the second time back."""
    try:
        status = reachable(path).stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _maker_of(request: Request) -> dict[str, Any]:
    settings = resolve(request.settings.strategy, request.settings.model, None)
    model = settings.model and _digest(path := os.fsdecode(settings.model), _stamp(path))
    maker = {"tempokit": tempokit.__version__, "strategy": settings.strategy, "model": model}
    return maker | {"quick": request.quick, "part": request.part, "facts": request.facts}


@lru_cache(maxsize=4)
def _digest(model_file: str, stamp: str) -> str:
    """Kept, since an import asks for each album."""
    return hashlib.sha256(Path(model_file).read_bytes()).hexdigest()[:16]


def _options_of(job: Job, request: Request, tagged_genre: str) -> dict[str, Any]:
    genre = request.settings.genre if job.genre is None else checked_genre(job.genre)
    return {
        "genre": tagged_genre if genre == FROM_TAG else ", ".join(genres_in(genre)),
        "range": job.bpm_range or request.settings.bpm_range,
        "own": [job.bpm, job.meter, job.downbeat],
    }


def _parsed(text: str) -> Analysis | None:
    try:
        values = json.loads(text)
        values["candidates"] = tuple(Candidate(*each) for each in values["candidates"])
        return Analysis(**values | {"warnings": tuple(values["warnings"])})
    except (ValueError, TypeError, KeyError):
        return None
