"""The list of strategies and of their shipped models. Reading it imports none of them."""

import os
from pathlib import Path

from tempokit.errors import UsageError

# Each class's place in this package. Vamp hosts store the position, so new ones go at the end.
CLASSES = {
    "fusion": "fusion.decision.Fusion",
    "pulse": "pulse.Pulse",
    "range": "range.Range",
    "novelty": "novelty.decision.Novelty",
    "forest": "forest.decision.Forest",
    "mood": "mood.decision.MoodCorrector",
    "templates": "templates.decision.Templates",
    "meter": "templates.meter.Meter",
    "ioi": "ioi.decision.Ioi",
}
DEFAULT = next(iter(CLASSES))

DEFAULT_MODEL = "default"


def strategy_names() -> tuple[str, ...]:
    """The strategies that can be chosen.

    Returns:
        Their names, the default first.
    """
    return tuple(CLASSES)


def shipped_models(strategy: str | None = None) -> tuple[str, ...]:
    """The models that come with a strategy.

    Args:
        strategy: By default ``fusion``.

    Returns:
        Their names, ``default`` first. A strategy without a model file has none.

    Raises:
        UsageError: There is no such strategy.
    """
    name = checked_name(DEFAULT if strategy is None else strategy)
    found = (path.name.split(".")[1] for path in _folder(name).glob(f"{name}.*.npz"))
    return tuple(sorted(found, key=lambda model: (model != DEFAULT_MODEL, model)))


def all_shipped_models() -> set[str]:
    return {DEFAULT_MODEL}.union(*(shipped_models(name) for name in CLASSES))


def checked_name(strategy: str) -> str:
    if not isinstance(strategy, str) or strategy not in CLASSES:
        raise UsageError(f"unknown strategy {strategy!r}; choose from {', '.join(CLASSES)}")
    return strategy


def shipped_path(strategy: str, model: str | os.PathLike[str] | None) -> str | None:
    model = model or DEFAULT_MODEL
    if model in shipped_models(strategy):
        return str(weights_file(strategy, str(model)))
    if model == DEFAULT_MODEL:
        return None
    raise UsageError(f"the strategy {strategy} has no shipped model called {model!r}")


def weights_file(strategy: str, model: str = DEFAULT_MODEL) -> Path:
    """Where a shipped model lies, or will once it is built: beside its strategy's code."""
    return _folder(strategy) / f"{strategy}.{model}.npz"


def _folder(strategy: str) -> Path:
    return Path(__file__).parent.joinpath(*CLASSES[strategy].split(".")[:-2])
