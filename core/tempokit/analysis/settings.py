"""The options that every way into the library shares, checked before any work."""

import math
import os
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from tempokit import limits
from tempokit.errors import UsageError
from tempokit.genres import FROM_TAG, NO_GENRE
from tempokit.result import BpmRange
from tempokit.strategies import registry

ModelSource = str | os.PathLike[str]
MAX_METER = 16


class Facts(NamedTuple):
    """What the user knows: a tempo, the beats in a bar, and the time of one downbeat."""

    bpm: float | None = None
    meter: float | None = None
    downbeat: float | None = None

    # A downbeat that is given to a tenth of a second stands for any beat that rounds to it.
    slack: float = 0.0


NO_FACTS = Facts()


@dataclass(frozen=True)
class Settings:
    """From ``resolve``, ``model`` is an absolute path, or None for a strategy without one."""

    strategy: str
    model: str | None
    bpm_range: BpmRange | None
    genre: str = ""


class Part(NamedTuple):
    """In seconds on the recording's clock. Without a ``duration``, it runs to the end."""

    start: float = 0.0
    duration: float | None = None


WHOLE = Part()


class Shortcuts(NamedTuple):
    """What our own commands know, and a caller of the library cannot be asked.

    ``skips_novelty`` leaves that curve of a timeline empty, and ``reads_ahead`` decodes on a
    second core.
    """

    skips_novelty: bool = False
    reads_ahead: bool = False


NO_SHORTCUTS = Shortcuts()


def check_settings(
    *,
    strategy: str | None = None,
    model: ModelSource | None = None,
    bpm_range: BpmRange | None = None,
) -> None:
    """Raise now what any analysis with these options would raise.

    Args:
        strategy: As for ``estimate``.
        model: As for ``estimate``.
        bpm_range: As for ``estimate``.

    Raises:
        ModelError: The model file cannot be used.
        UsageError: An argument is wrong.
    """
    resolve(strategy, model, bpm_range)


def resolve(
    strategy: str | None, model: ModelSource | None, bpm_range: Any, genre: Any = None
) -> Settings:
    """Fill in the defaults. A model file that is given alone chooses its own strategy."""
    bpm_range, genre = checked_range(bpm_range), checked_genre(genre)
    if model is not None and not isinstance(model, str | os.PathLike):
        raise UsageError(f"model must be a name or a file, not {model!r}")
    if model is None or model in registry.all_shipped_models():
        name = registry.DEFAULT if strategy is None else strategy
        return Settings(name, registry.shipped_path(name, model), bpm_range, genre)

    # Late, because a command that uses a shipped model starts without numpy.
    from tempokit.strategies.loading import load_strategy

    return Settings(load_strategy(strategy, model).name, os.path.realpath(model), bpm_range, genre)


def checked_genre(value: Any) -> str:
    """Empty for none."""
    if value is not None and not isinstance(value, str):
        raise UsageError(f"genre must be a name, {FROM_TAG!r} or {NO_GENRE!r}, not {value!r}")
    text = value or NO_GENRE
    return {NO_GENRE: "", FROM_TAG: FROM_TAG}.get(text.strip().lower(), text)


def checked_bpm(value: Any, name: str = "bpm") -> float:
    try:
        bpm = float(value)
    except (TypeError, ValueError):
        raise UsageError(f"{name} must be a number, not {value!r}") from None
    if not limits.MIN_BPM <= bpm <= limits.MAX_BPM:
        raise UsageError(
            f"{name} must lie between {limits.MIN_BPM:g} and {limits.MAX_BPM:g}, not {bpm:g}"
        )
    return bpm


def checked_facts(bpm: Any, meter: Any, downbeat: Any, bpm_range: Any, part: Part) -> Facts:
    if bpm is not None:
        bpm = checked_bpm(bpm)
        low, high = checked_range(bpm_range) or (bpm, bpm)
        if not low <= bpm <= high:
            raise UsageError(f"the tempo {bpm:g} lies outside the range {low:g}-{high:g}")
    if downbeat is not None:
        downbeat = _seconds(downbeat, "downbeat")
        if not 0 <= downbeat - part.start < (part.duration or math.inf):
            raise UsageError(f"the downbeat at {downbeat:g} s lies outside the part to analyse")
    slack = 0.05 if downbeat and round(downbeat, 1) == downbeat else 0.0
    return Facts(bpm, None if meter is None else checked_meter(meter), downbeat, slack)


def checked_meter(value: Any) -> float:
    """The beats in a bar, from their number or a time signature: 6/8 has 2, and 7/8 has 3.5."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    if match := re.fullmatch(r"\s*([0-9]{1,2})\s*(?:/\s*(2|4|8)\s*)?", text):
        count = int(match[1])
        beats = count if match[2] != "8" or count == 3 else count / (2 if count % 3 else 3)
        if 2 <= beats <= MAX_METER:
            return beats
    raise UsageError(
        f"a meter is a whole number of beats, from 2 to {MAX_METER}, or a signature such as 6/8 "
        f"or 7/8, not {value!r}"
    )


def is_compound(meter: Any) -> bool:
    """Whether a valid meter is written as one whose beats divide in three, as 6/8 is."""
    count, _, unit = str(meter).partition("/")
    return unit.strip() == "8" and int(count) == 3 * checked_meter(meter)


def checked_part(start: Any, duration: Any) -> Part:
    start = 0.0 if start is None else _seconds(start, "start")
    if duration is None:
        return Part(start)
    if not (duration := _seconds(duration, "duration")):
        raise UsageError("duration must be more than 0 seconds")
    return Part(start, duration)


def _seconds(value: Any, name: str) -> float:
    try:
        seconds = float(value)
    except (TypeError, ValueError, OverflowError):
        raise UsageError(f"{name} must be a number of seconds, not {value!r}") from None
    most = limits.MAX_HOURS * 3600
    if not 0 <= seconds <= most:
        raise UsageError(f"{name} must lie between 0 and {most} seconds, not {seconds:g}")
    return seconds


def check_not_both(quick: bool, timeline: bool) -> None:
    if quick and timeline:
        raise UsageError("a timeline needs the whole recording, so it cannot be quick")


def checked_range(value: Any) -> BpmRange | None:
    if value is None:
        return None
    try:
        low, high = () if isinstance(value, str) else value  # type: ignore[misc]
    except (TypeError, ValueError):
        raise UsageError(f"a tempo range is a lowest and a highest tempo, not {value!r}") from None
    bounds = checked_bpm(low, "the lowest tempo"), checked_bpm(high, "the highest tempo")
    if bounds[0] > bounds[1]:
        raise UsageError(f"a tempo range must run from low to high, not {low}-{high}")
    return bounds
