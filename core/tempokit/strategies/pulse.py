"""The dominant pulse, uncorrected (Schreiber & Müller: schr0 in 2014, base in 2017).

The packages ``novelty`` and ``forest`` map the two papers to the code.
"""

from tempokit.features.store import Features
from tempokit.result import BpmRange, Candidate
from tempokit.strategies.base import PULSE_RANGE, Decision, PulseCorrector
from tempokit.strategies.octaves import fold


class Pulse(PulseCorrector):
    name = "pulse"

    def mend(self, features: Features, bpm: float, bpm_range: BpmRange | None) -> Decision:
        return Decision((Candidate(fold(bpm, PULSE_RANGE), 1.0),))
