"""The 90 low- and mid-level audio features that the mood classifier reads (section 3.1).

The paper does not list its own, so these are ours. By position:

0-38   13 cepstra: their mean, their spread and the spread of their change
39-46  onset strength in four registers: mean and spread
47-56  modulation spectrum
57-62  dynamics and brightness
63-74  harmony
75-84  log beat spectrum
85-88  spectral and temporal flatness
89     mean spectral novelty
"""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import BAND_COUNT, BANDS, FRAME_RATE, LOG_GAIN, unpack
from tempokit.features.onsets import ONSET_POWER
from tempokit.features.spectra import SCHREIBER_FRAMING
from tempokit.features.store import Features, FrameFeature, Stateless, derived
from tempokit.strategies.forest.flatness import (
    SPECTRAL_FLATNESS,
    TEMPORAL_FLATNESS,
    spectral_flatness,
    temporal_flatness,
)
from tempokit.strategies.forest.log_beat_spectrum import log_beat_spectrum
from tempokit.strategies.novelty.spectral_novelty import NOVELTY, mean_novelty

FEATURE_COUNT = 90
# The modulation spectrum and the log beat spectrum. The paper's classifier works "without any
# low-level analysis of temporal events and repetition rates" (section 5). The onset strengths
# stay in its form: they tell how percussive the sound is (section 2.3), not when the events come.
REPETITION_RATES = np.r_[47:57, 75:85]
CEPSTRA = 13
# As long as the clips that the classifier learned from.
EXCERPT_FRAMES = round(18 * FRAME_RATE)
MODULATION_EDGES_HZ = np.array([0.25, 0.5, 1, 1.5, 2.2, 3.2, 4.5, 6.5, 9, 13, 24])
_COSINES = np.cos(np.outer(np.arange(BAND_COUNT) + 0.5, np.arange(CEPSTRA)) * np.pi / BAND_COUNT)

_PITCHED = SCHREIBER_FRAMING.bins(180, 2000)
_NOTES = np.rint(12 * np.log2(SCHREIBER_FRAMING.frequencies[_PITCHED] / 440)).astype(int)
_PITCH_CLASSES = np.eye(12, dtype=np.float32)[_NOTES % 12]


def _chroma(power: Array) -> Array:
    return power[:, _PITCHED] @ _PITCH_CLASSES


CHROMA = FrameFeature("chroma", SCHREIBER_FRAMING, Stateless(_chroma))
MOOD_NEEDS = (BANDS, CHROMA, NOVELTY, ONSET_POWER, SPECTRAL_FLATNESS, TEMPORAL_FLATNESS)


def _spectral_shape(power: Array) -> Array:
    """39 cepstral, 8 onset, 10 modulation and 6 dynamics values of one excerpt."""
    magnitude = np.sqrt(power)
    magnitude /= magnitude.mean() + 1e-20
    level = np.log1p(LOG_GAIN * magnitude)
    cepstra = level @ _COSINES
    rises = np.maximum(np.diff(level, axis=0), 0)
    by_register = rises.reshape(len(rises), 4, -1).mean(axis=2)
    flux = rises.mean(axis=1)
    spectrum = np.abs(np.fft.rfft(flux - flux.mean(), 2048))
    edges = np.rint(MODULATION_EDGES_HZ * 2048 / FRAME_RATE).astype(int)
    modulation = np.add.reduceat(spectrum[: edges[-1]], edges[:-1])
    loudness = magnitude.mean(axis=1)
    centroid = magnitude @ np.arange(BAND_COUNT) / (magnitude.sum(axis=1) + 1e-9)
    dynamics = (
        loudness.std(),
        (loudness < 0.5).mean(),
        np.percentile(loudness, 95),
        centroid.mean(),
        centroid.std(),
        flux.std() / (flux.mean() + 1e-9),
    )
    return np.concatenate(
        [
            cepstra.mean(axis=0),
            cepstra.std(axis=0),
            np.diff(cepstra, axis=0).std(axis=0),
            by_register.mean(axis=0),
            by_register.std(axis=0),
            modulation / (modulation.sum() + 1e-9),
            dynamics,
        ]
    )


def _harmony(chroma: Array) -> Array:
    """12 values, in any key: the strength of each interval, of major and minor, and of change."""
    share = chroma / (chroma.sum(axis=1, keepdims=True) + 1e-30)
    above = [np.roll(share, -semitones, axis=1) for semitones in range(8)]
    intervals = [(share * above[semitones]).sum(axis=1).mean() for semitones in range(7)]
    minor, major = (np.cbrt(share * above[third] * above[7]).max(axis=1).mean() for third in (3, 4))
    change = [np.abs(share[lag:] - share[:-lag]).sum(axis=1).mean() for lag in (1, 4, 16)]
    return np.array([*intervals, minor, major, *change])


@derived
def audio_features(features: Features) -> Array:
    packed = features[BANDS]
    excerpts = np.array_split(packed, max(1, round(len(packed) / EXCERPT_FRAMES)))
    return np.concatenate(
        [
            np.mean([_spectral_shape(unpack(excerpt)) for excerpt in excerpts], axis=0),
            _harmony(features[CHROMA]),
            log_beat_spectrum(features),
            spectral_flatness(features),
            temporal_flatness(features),
            [mean_novelty(features) or 0.0],
        ]
    )
