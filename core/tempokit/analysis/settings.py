"""The options that every way into the library shares, checked before any work."""

import os
from dataclasses import dataclass
from typing import Any, NamedTuple

from tempokit import limits
from tempokit.errors import UsageError
from tempokit.result import BpmRange
from tempokit.strategies import registry

ModelSource = str | os.PathLike[str]


@dataclass(frozen=True)
class Settings:
    """From ``resolve``, ``model`` is an absolute path, or None for a strategy without one."""

    strategy: str
    model: str | None
    bpm_range: BpmRange | None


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
    """Raise the ``TempoError`` that any analysis with these options would raise."""
    resolve(strategy, model, bpm_range)


def resolve(strategy: str | None, model: ModelSource | None, bpm_range: Any) -> Settings:
    """Fill in the defaults. A model file that is given alone chooses its own strategy."""
    bpm_range = checked_range(bpm_range)
    if model is not None and not isinstance(model, str | os.PathLike):
        raise UsageError(f"model must be a name or a file, not {model!r}")
    if model is None or model in registry.all_shipped_models():
        name = registry.DEFAULT if strategy is None else strategy
        return Settings(name, registry.shipped_path(name, model), bpm_range)

    # Late, because a command that uses a shipped model starts without numpy.
    from tempokit.strategies.loading import load_strategy

    return Settings(load_strategy(strategy, model).name, os.path.realpath(model), bpm_range)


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
    if bounds[0] >= bounds[1]:
        raise UsageError(f"a tempo range must run from low to high, not {low}-{high}")
    return bounds
