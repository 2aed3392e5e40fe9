"""The tempo of music, at the level a person would name.

The names in ``__all__`` are the public interface; all other submodules are private. They load
on first use, so that a host can import this package without paying for numpy or PyAV.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from tempokit import descriptors, library, limits, metrics
    from tempokit.analysis.batch.run import Job, Outcome, estimate_many
    from tempokit.analysis.blocks import Analyser
    from tempokit.analysis.live import Beat, LiveTracker
    from tempokit.analysis.mood import Mood, estimate_mood
    from tempokit.analysis.settings import check_settings
    from tempokit.analysis.whole import correct, estimate
    from tempokit.errors import AudioError, LabelError, ModelError, TagError, TempoError, UsageError
    from tempokit.export.review.page import Review, write_review
    from tempokit.learning.evaluate import evaluate
    from tempokit.learning.tempos import read_said, read_tempos
    from tempokit.learning.train import Training, train
    from tempokit.result import Candidate, Estimate, Section, Series, Tempogram, Timeline, speed_of
    from tempokit.saving import save_file
    from tempokit.strategies.examples import Label
    from tempokit.strategies.registry import shipped_models, strategy_names
    from tempokit.tags.tempo_tag import TempoTag
    from tempokit.verdicts import DOUBT_CONFIDENCE, FIX_CONFIDENCE, Verdict, is_tempo, judge_tempo

_HOMES = {
    "analysis.blocks": ("Analyser",),
    "analysis.live": ("Beat", "LiveTracker"),
    "analysis.whole": ("correct", "estimate"),
    "analysis.batch.run": ("Job", "Outcome", "estimate_many"),
    "errors": ("AudioError", "LabelError", "ModelError", "TagError", "TempoError", "UsageError"),
    "learning.evaluate": ("evaluate",),
    "analysis.mood": ("Mood", "estimate_mood"),
    "result": ("Candidate", "Estimate", "Section", "Series", "Tempogram", "Timeline", "speed_of"),
    "saving": ("save_file",),
    "analysis.settings": ("check_settings",),
    "strategies.registry": ("shipped_models", "strategy_names"),
    "strategies.examples": ("Label",),
    "learning.train": ("Training", "train"),
    "tags.tempo_tag": ("TempoTag",),
    "export.review.page": ("Review", "write_review"),
    "learning.tempos": ("read_said", "read_tempos"),
    "verdicts": ("DOUBT_CONFIDENCE", "FIX_CONFIDENCE", "Verdict", "is_tempo", "judge_tempo"),
}

__all__ = [
    "DOUBT_CONFIDENCE",
    "FIX_CONFIDENCE",
    "Analyser",
    "AudioError",
    "Beat",
    "Candidate",
    "Estimate",
    "Job",
    "Label",
    "LabelError",
    "LiveTracker",
    "ModelError",
    "Mood",
    "Outcome",
    "Review",
    "Section",
    "Series",
    "TagError",
    "TempoError",
    "TempoTag",
    "Tempogram",
    "Timeline",
    "Training",
    "UsageError",
    "Verdict",
    "check_settings",
    "correct",
    "descriptors",
    "estimate",
    "estimate_many",
    "estimate_mood",
    "evaluate",
    "is_tempo",
    "judge_tempo",
    "library",
    "limits",
    "metrics",
    "read_said",
    "read_tempos",
    "save_file",
    "shipped_models",
    "speed_of",
    "strategy_names",
    "train",
    "write_review",
]


def __getattr__(name: str) -> Any:
    if name in ("descriptors", "library", "limits", "metrics"):
        return import_module(f"tempokit.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"tempokit.{home}"), name)
    raise AttributeError(f"module 'tempokit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
