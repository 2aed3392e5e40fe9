"""The tempo of music, at the level a person would name.

The names in ``__all__`` are the public interface; every submodule is private. They load on
first use, so that a host can import this package without paying for numpy or PyAV.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from tempokit.analyser import Analyser
    from tempokit.api import correct, estimate
    from tempokit.batch.run import Job, Outcome, estimate_many
    from tempokit.errors import AudioError, LabelError, ModelError, TempoError, UsageError
    from tempokit.evaluation.evaluate import evaluate
    from tempokit.mood import Mood, estimate_mood
    from tempokit.result import Candidate, Estimate, Series, Tempogram, Timeline, speed_of
    from tempokit.settings import check_settings
    from tempokit.strategies.registry import shipped_models, strategy_names
    from tempokit.training.labels import Label
    from tempokit.training.train import Training, train

_HOMES = {
    "analyser": ("Analyser",),
    "api": ("correct", "estimate"),
    "batch.run": ("Job", "Outcome", "estimate_many"),
    "errors": ("AudioError", "LabelError", "ModelError", "TempoError", "UsageError"),
    "evaluation.evaluate": ("evaluate",),
    "mood": ("Mood", "estimate_mood"),
    "result": ("Candidate", "Estimate", "Series", "Tempogram", "Timeline", "speed_of"),
    "settings": ("check_settings",),
    "strategies.registry": ("shipped_models", "strategy_names"),
    "training.labels": ("Label",),
    "training.train": ("Training", "train"),
}

__all__ = [
    "Analyser",
    "AudioError",
    "Candidate",
    "Estimate",
    "Job",
    "Label",
    "LabelError",
    "ModelError",
    "Mood",
    "Outcome",
    "Series",
    "TempoError",
    "Tempogram",
    "Timeline",
    "Training",
    "UsageError",
    "check_settings",
    "correct",
    "estimate",
    "estimate_many",
    "estimate_mood",
    "evaluate",
    "shipped_models",
    "speed_of",
    "strategy_names",
    "train",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"tempokit.{home}"), name)
    raise AttributeError(f"module 'tempokit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
