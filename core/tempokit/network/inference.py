"""Run the network over a recording, segment by segment."""

from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.features.bands import BANDS, FRAME_RATE, unpack
from tempokit.features.store import Features
from tempokit.network.forward import Network, Output
from tempokit.network.inputs import log_spectrum, onset_curve
from tempokit.network.meters import METER_CLASSES
from tempokit.network.periodicity import HYPOTHESES

# Each segment is brought to the same loudness, and the last takes the remainder. They are cut on a
# fixed grid, so that a host's padding at the end moves none of them.
SEGMENT_FRAMES = round(28 * FRAME_RATE)
# A segment this far below the loudest (40 dB) is silence, whatever can be heard in it.
SILENCE_POWER_SHARE = 1e-4
MIN_PULSE_PROBABILITY = 0.3


class Activations(NamedTuple):
    """A value for each frame. ``bands`` is the packed spectrogram that they came from.

    ``meters`` is ``(segments, hypotheses, classes)``: the chance of each meter at each tempo.
    """

    beats: Array
    downbeats: Array
    onsets: Array
    bands: Array
    meters: Array

    def meters_at(self, beats: Array) -> Array:
        """``(beats, classes)``, for beats at these times."""
        ends = [each.stop / FRAME_RATE for each in segments_of(len(self.beats))[:-1]]
        tempos = np.searchsorted(HYPOTHESES[:-1], 60 / np.maximum(np.gradient(beats), 1e-3))
        return self.meters[np.searchsorted(ends, beats), tempos]


class Inference(NamedTuple):
    """``evidence`` is ``(segments, hypotheses, units)``.

    ``pulse`` is each segment's probability of having one, and NaN where it is silent.
    """

    activations: Activations
    evidence: Array
    pulse: Array


def segments_of(frames: int) -> list[slice]:
    cuts = [0, *range(SEGMENT_FRAMES, frames - SEGMENT_FRAMES // 2, SEGMENT_FRAMES), frames]
    return [slice(*ends) for ends in pairwise(cuts)]


def infer(network: Network, features: Features) -> Inference:
    # Adapted models share their network, so it runs once for all of them.
    key = f"inference {network.fingerprint}"
    if key not in features.cache:
        features.cache[key] = infer_bands(network, features[BANDS], _known(network, features))
    return features.cache[key]


def infer_segment(network: Network, features: Features, index: int) -> Output:
    known, bands = _known(network, features), features[BANDS]
    if index not in known:
        known[index] = network.run(unpack(bands[segments_of(len(bands))[index]]))
    return known[index]


def infer_part(network: Network, features: Features, part: slice) -> tuple[Array, Array]:
    """The evidence and the pulse of the segments in a part, or if those are few, of new ones."""
    activations, evidence, pulse = infer(network, features)
    segments = segments_of(len(activations.bands))
    inside = [part.start <= each.start and each.stop <= part.stop for each in segments]
    if sum(inside) > 1:
        return evidence[inside], pulse[inside]
    key = f"part {network.fingerprint} {part}"
    if key not in features.cache:
        features.cache[key] = infer_bands(network, activations.bands[part])[1:]
    return features.cache[key]


def infer_ahead(network: Network, so_far: Features, most: int) -> None:
    """Run it on all but the last segment of a song that is still being decoded."""
    # The decision meets the error again, and does not blame the audio.
    with suppress(ModelError):
        for index in range(min(most, len(segments_of(len(so_far[BANDS]))) - 1)):
            infer_segment(network, so_far, index)


def onsets_of(bands: Array) -> Array:
    """The onset curve alone, at a twentieth of the network's cost."""
    parts = (log_spectrum(unpack(bands[own])) for own in segments_of(len(bands)))
    return np.concatenate([onset_curve(part) for part in parts])


def infer_bands(
    network: Network, bands: Array, known: dict[int, Output] | None = None
) -> Inference:
    segments = segments_of(len(bands))
    # Filled in place, so that a long recording's activations are never held twice.
    beats, downbeats, onsets = np.empty((3, len(bands)), np.float32)
    evidence = np.empty((len(segments), len(HYPOTHESES), network.units), np.float32)
    meters = np.empty((*evidence.shape[:2], len(METER_CLASSES)), np.float32)
    pulse, loudness = np.empty((2, len(segments)))
    for index, own in enumerate(segments):
        power = unpack(bands[own])
        output = (known or {}).get(index) or network.run(power)
        beats[own], downbeats[own], onsets[own] = output.beats, output.downbeats, output.onsets
        meters[index], evidence[index], pulse[index] = output.meters, output.evidence, output.pulse
        loudness[index] = power.mean(dtype=np.float64)
    pulse[loudness < SILENCE_POWER_SHARE * loudness.max()] = np.nan
    # The activations fade where there is no pulse, but not where it is only unsteady.
    gains = np.minimum(np.nan_to_num(pulse) / MIN_PULSE_PROBABILITY, 1) ** 2
    for own, gain in zip(segments, gains.astype(np.float32), strict=True):
        beats[own] *= gain
        downbeats[own] *= gain
    return Inference(Activations(beats, downbeats, onsets, bands, meters), evidence, pulse)


def _known(network: Network, features: Features) -> dict[int, Output]:
    return features.cache.setdefault(f"segments {network.fingerprint}", {})
