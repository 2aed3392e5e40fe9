"""The plugin's configuration, checked as a whole before any work."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import beets
from beets.exceptions import UserError
from beets.library import Item
from confuse import ConfigView

import tempokit

LEARNED_MODEL = "tempo-model.npz"
LEARNING_STRATEGY = "fusion"

BpmRange = tuple[float, float]


@dataclass(frozen=True)
class Settings:
    """``model`` is the one in use, and ``configured_model`` the one that the user named."""

    force: bool
    quiet: bool
    quick: bool
    keep_date: bool
    grid: bool
    strategy: str | None
    model: str | None
    configured_model: str | None
    bpm_range: BpmRange | None
    genre: str
    genre_ranges: dict[str, BpmRange]
    min_confidence: float
    fix_confidence: float | None
    workers: int | None

    def genre_of(self, item: Item) -> str:
        """The library's genres stand for the file's tag, which may be older."""
        return "; ".join(item.get("genres") or ()) if self.genre == "tag" else self.genre

    def range_of(self, item: Item) -> BpmRange | None:
        """The range of the track's first genre that has one, or else the general range."""
        genres = [part for genre in item.get("genres") or () for part in re.split("[;,/]", genre)]
        keys = map(_genre_key, [*(item.get("genres") or ()), *genres])
        return next(
            (self.genre_ranges[key] for key in keys if key in self.genre_ranges), self.bpm_range
        )


def learned_model() -> Path:
    return Path(beets.config.config_dir(), LEARNED_MODEL)


def read_settings(config: ConfigView, use_learned: bool = True) -> Settings:
    strategy = config["strategy"].get()
    with _named("strategy"):
        tempokit.check_settings(strategy=strategy)
    with _named("model"):
        model = configured = _model(config["model"], strategy)
        learned = use_learned and strategy in (None, LEARNING_STRATEGY) and learned_model().exists()
        if configured is None and learned:
            model = str(learned_model())
        tempokit.check_settings(strategy=strategy, model=model)
    genres = config["genre_ranges"].get() or {}
    if not isinstance(genres, dict):
        raise UserError("tempo.genre_ranges: must map each genre to a range such as 160-180")
    workers = config["workers"].get()
    if workers is not None and (type(workers) is not int or workers < 1):
        raise UserError(f"tempo.workers: must be a whole number from 1, not {workers!r}")
    bpm_range, is_learned = config["range"].get(), config["fix_confidence"].get() is None
    return Settings(
        # `overwrite` is autobpm's older name for it.
        force=_switch(config, "overwrite" if config["overwrite"].exists() else "force"),
        quiet=_switch(config, "quiet"),
        quick=_switch(config, "quick"),
        keep_date=_switch(config, "keep_date"),
        grid=_switch(config, "grid"),
        strategy=strategy,
        model=model,
        configured_model=configured,
        bpm_range=None if bpm_range is None else _range("range", bpm_range),
        genre=_genre(config["genre"].get()),
        genre_ranges={
            _genre_key(str(genre)): _range(f"genre_ranges.{genre}", value)
            for genre, value in genres.items()
        },
        min_confidence=_share(config, "min_confidence"),
        fix_confidence=None if is_learned else _share(config, "fix_confidence"),
        workers=workers,
    )


@contextmanager
def _named(key: str) -> Iterator[None]:
    try:
        yield
    except tempokit.TempoError as error:
        raise UserError(f"tempo.{key}: {error}") from None


def _model(view: ConfigView, strategy: str | None) -> Any:
    value = view.get()
    if not isinstance(value, str) or value in ("default", *tempokit.shipped_models(strategy)):
        return value
    return view.as_filename()


def _genre(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "tag" if value else "none"
    if not isinstance(value, str):
        raise UserError(f"tempo.genre: must be tag, none or the name of a genre, not {value!r}")
    return value.strip().lower()


def _range(key: str, value: Any) -> BpmRange:
    bounds: Any = re.split(r"\s*(?:-|\.\.)\s*", value) if isinstance(value, str) else value
    with _named(key):
        tempokit.check_settings(bpm_range=bounds)
    low, high = bounds
    return float(low), float(high)


def _switch(config: ConfigView, key: str) -> bool:
    value = config[key].get()
    if not isinstance(value, bool):
        raise UserError(f"tempo.{key}: must be yes or no, not {value!r}")
    return value


def _share(config: ConfigView, key: str) -> float:
    value = config[key].get()
    if type(value) not in (int, float) or not 0 <= value <= 1:
        raise UserError(f"tempo.{key}: must be a number from 0 to 1, not {value!r}")
    return value


def _genre_key(genre: str) -> str:
    """The same for "Drum & Bass", "drum'n'bass" and "drum and bass"."""
    return "".join(
        word for word in re.findall(r"\w+", genre.casefold()) if word not in ("and", "n")
    )
