"""The beat spectrum and the dominant pulse (Schreiber & Müller 2014, 3.1; 2017, 2.1).

The 2014 paper sums ``|B|`` at k, 2k and 4k, and takes the best k. The code has the 2017 form: it
sums at k/4, k/2 and k, and divides the best k by four. At every fourth bin the sums are the same,
so this is the 2014 spectrum on a grid four times as fine.
"""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.onsets import onset_signal
from tempokit.features.spectra import SCHREIBER_FRAMING
from tempokit.features.store import Features, derived

DFT_LENGTH = 8192
BPM_PER_BIN = 60 * SCHREIBER_FRAMING.frame_rate / DFT_LENGTH
# The enhanced spectrum peaks at this harmonic of the pulse.
HARMONIC = 4
# The search starts here, above the slow swells of loudness that are no pulse.
LOWEST_PULSE_BPM = 30.0


def magnitude_spectrum(onsets: Array) -> Array:
    """``|B|``. A signal longer than the DFT is cut into equal parts, whose spectra are averaged."""
    parts = np.array_split(onsets, -(-len(onsets) // DFT_LENGTH))
    return np.mean([np.abs(np.fft.rfft(part - part.mean(), DFT_LENGTH)) for part in parts], axis=0)


def enhance(spectrum: Array) -> Array:
    """B_E: add to each bin those nearest to a half and a quarter of its frequency.

    Equation 3 in 2014, and 2 in 2017. Bin k of the result belongs to the pulse at bin k/4.
    """
    bins = np.arange(len(spectrum))
    return spectrum + spectrum[(bins + 1) // 2] + spectrum[(bins + 2) // 4]


@derived
def beat_spectrum(features: Features) -> Array:
    return magnitude_spectrum(onset_signal(features))


@derived
def dominant_pulse(features: Features) -> tuple[float, float]:
    """T in BPM, and its clarity: how far, from 0 to 1, its peak tops the mean.

    T is equation 4 in 2014, and 3 in 2017. The clarity is in neither paper.
    The fourth harmonic must lie below half the frame rate, so T never exceeds 161.5 BPM.
    """
    first = round(LOWEST_PULSE_BPM * HARMONIC / BPM_PER_BIN)
    enhanced = enhance(beat_spectrum(features))[first:]
    peak = int(enhanced.argmax())
    clarity = 1 - enhanced.mean() / enhanced[peak] if enhanced[peak] > 0 else 0.0
    return (first + peak) * BPM_PER_BIN / HARMONIC, float(clarity)
