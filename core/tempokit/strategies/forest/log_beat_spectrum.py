"""The log beat spectrum and its five-band form (section 3.1.1)."""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.beat_spectrum import BPM_PER_BIN, beat_spectrum, magnitude_spectrum
from tempokit.features.onsets import onset_strength
from tempokit.features.spectra import SCHREIBER_FRAMING
from tempokit.features.store import Features, FrameFeature, Stateless, derived

TEMPO_BANDS = 10
EDGES_BPM = np.geomspace(40, 500, TEMPO_BANDS + 1)
BANDS_HZ = ((30, 110), (100, 220), (200, 440), (400, 880), (800, 1600))

_MULTIBAND_BINS = SCHREIBER_FRAMING.bins(0, BANDS_HZ[-1][1])


def _up_to_the_last_band(power: Array) -> Array:
    return power[:, _MULTIBAND_BINS]


MULTIBAND_POWER = FrameFeature(
    "multiband power", SCHREIBER_FRAMING, Stateless(_up_to_the_last_band)
)


def log_bands(spectrum: Array) -> Array:
    """LBS from B: the highest value in each tempo band, over the highest of all."""
    edges = np.ceil(EDGES_BPM / BPM_PER_BIN).astype(int)
    bands = np.maximum.reduceat(spectrum[: edges[-1]], edges[:-1])
    return bands / (bands.max() or 1)


@derived
def log_beat_spectrum(features: Features) -> Array:
    return log_bands(beat_spectrum(features))


@derived
def multiband_log_beat_spectrum(features: Features) -> Array:
    """LBS_M: the LBS of the onsets in each frequency band, from low to high, end to end."""
    power = features[MULTIBAND_POWER]
    signals = (
        onset_strength(power[:, SCHREIBER_FRAMING.bins(*hz)], features.rms) for hz in BANDS_HZ
    )
    return np.concatenate([log_bands(magnitude_spectrum(signal)) for signal in signals])
