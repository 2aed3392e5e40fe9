"""What a strategy is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from tempokit.features.beat_spectrum import dominant_pulse
from tempokit.features.onsets import ONSET_POWER
from tempokit.features.store import Features, FrameFeature
from tempokit.model_file import Model
from tempokit.ratios import fold, fold_candidates
from tempokit.result import BpmRange, Candidate, MeterTemplate, Series, Speed
from tempokit.rhythm.decoder import Rhythm

# The dominant pulse is halved or doubled into this (Schreiber & Müller 2017, section 2.1).
PULSE_RANGE = (40.0, 250.0)
# Shorter audio cannot show that anything repeats.
MIN_SECONDS = 2.0


def is_audible(features: Features, shortest: float = MIN_SECONDS) -> bool:
    return not features.silent and features.duration >= shortest


@dataclass(frozen=True)
class Decision:
    """Ranked candidates, and whatever else the strategy found on its way."""

    candidates: tuple[Candidate, ...]
    speed: Speed | None = None
    steady: bool | None = None
    tempo_curve: Series | None = None
    meter_template: MeterTemplate | None = None
    # The tempo of the beats, where a range has forced the answer away from the music's.
    pulse: float | None = None
    # Whether that is the tempo of one grid from start to end.
    is_exact: bool = False
    # Only from a strategy that tracked the beats to find its tempo.
    rhythm: Rhythm | None = None
    warnings: tuple[str, ...] = ()


class Strategy(ABC):
    """Chooses a tempo from features. It keeps nothing of a recording, so it can be shared."""

    name: ClassVar[str]
    needs: tuple[FrameFeature, ...]
    # None for a strategy without a model. Each version holds all features of those before it.
    feature_version: ClassVar[int | None] = None
    # It is not asked about anything shorter.
    shortest_seconds: ClassVar[float] = MIN_SECONDS
    # True if it can take a model, but also decides without one.
    works_untrained: ClassVar[bool] = False
    # The module beside this class's own that fits its model. Only training imports it.
    fitting: ClassVar[str] = "fitting"

    def __init__(self, model: Model | None = None) -> None:  # noqa: B027
        """A strategy with a model checks here that its arrays fit, and raises ``ModelError``."""

    @property
    def genres(self) -> tuple[str, ...]:
        """Those whose tempos it prefers."""
        return ()

    def with_genre(self, text: str) -> Self:
        """A copy that prefers the tempos of the genres in ``text``, if it knows any."""
        return self

    def work_ahead(self, so_far: Features) -> None:  # noqa: B027
        """While another core decodes, it may cache what the rest of a recording cannot change."""

    @abstractmethod
    def decide(
        self, features: Features, given: float | None, bpm_range: BpmRange | None
    ) -> Decision | None:
        """The tempo, or with ``given`` the right level of that tempo. None without a pulse.

        Silence and very short audio never get here.
        """


class PulseCorrector(Strategy):
    """A strategy that moves the dominant pulse, or a given tempo, to another level."""

    needs: tuple[FrameFeature, ...] = (ONSET_POWER,)

    @abstractmethod
    def correct(self, features: Features, bpm: float, bpm_range: BpmRange | None) -> Decision:
        """The levels of ``bpm``, each with its probability if the pulse is right."""

    def decide(
        self, features: Features, given: float | None, bpm_range: BpmRange | None
    ) -> Decision | None:
        pulse, clarity = dominant_pulse(features)
        if clarity == 0:
            return None
        decision = self.correct(features, given or fold(pulse, PULSE_RANGE), bpm_range)
        scaled = [Candidate(bpm, probability * clarity) for bpm, probability in decision.candidates]
        return replace(decision, candidates=fold_candidates(scaled, bpm_range))
