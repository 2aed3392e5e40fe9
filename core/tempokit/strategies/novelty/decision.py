"""Pick the octave from mean spectral novelty (Schreiber & Müller 2014, sections 3.2 and 3.3)."""

from tempokit.features.onsets import ONSET_POWER
from tempokit.features.store import Features
from tempokit.result import BpmRange, Candidate
from tempokit.strategies.base import PULSE_RANGE, Decision, PulseCorrector
from tempokit.strategies.novelty.spectral_novelty import NOVELTY, mean_novelty
from tempokit.strategies.octaves import nearest_octave

SLOPE = -851.144
INTERCEPT = 137.623


def rough_tempo(snm: float) -> float:
    """Equation 5. The line reaches zero for very high novelty, so it is held above that."""
    return max(SLOPE * snm + INTERCEPT, 1.5 * PULSE_RANGE[0])


class Novelty(PulseCorrector):
    name = "novelty"
    needs = (ONSET_POWER, NOVELTY)

    def mend(self, features: Features, bpm: float, bpm_range: BpmRange | None) -> Decision:
        snm = mean_novelty(features)
        level = bpm if snm is None else nearest_octave(bpm, rough_tempo(snm))
        return Decision((Candidate(level, 1.0),))
