"""The list of strategies and of their shipped models. Reading it imports none of them."""

import os
from pathlib import Path

from tempokit.errors import UsageError

# A strategy's name is also its module's; the value is the class in that module.
CLASSES = {
    "fusion": "Fusion",
    "pulse": "Pulse",
    "range": "Range",
    "novelty": "Novelty",
    "forest": "Forest",
    "mood": "Mood",
    "templates": "Templates",
    "meter": "Meter",
    "ioi": "Ioi",
}
DEFAULT = next(iter(CLASSES))

# Holds STRATEGY.MODEL.npz
SHIPPED = Path(__file__).parent.parent / "models" / "shipped"
DEFAULT_MODEL = "default"


def strategy_names() -> tuple[str, ...]:
    """The name of every strategy, the default first."""
    return tuple(CLASSES)


def shipped_models(strategy: str | None = None) -> tuple[str, ...]:
    """The names of the models that come with a strategy, ``default`` first."""
    name = checked_name(DEFAULT if strategy is None else strategy)
    found = (path.name.split(".")[1] for path in SHIPPED.glob(f"{name}.*.npz"))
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
        return str(SHIPPED / f"{strategy}.{model}.npz")
    if model == DEFAULT_MODEL:
        return None
    raise UsageError(f"the strategy {strategy} has no shipped model called {model!r}")
