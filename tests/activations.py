"""Made-up activations, so that a test of the decoder depends on no weights."""

import numpy as np

from tempokit.features.bands import BAND_COUNT, FRAME_RATE, pack
from tempokit.network.inference import Activations, segments_of
from tempokit.network.meters import METER_CLASSES
from tempokit.network.periodicity import HYPOTHESES
from tempokit.rhythm.bars import METERS, WHOLE_METERS
from tempokit.rhythm.counting import counted_beats
from tempokit.rhythm.decoder import decode


def bumps(times, frames, heights=0.9):
    """As wide as those that the network learns."""
    curve, places = np.zeros(frames + 12, np.float32), np.asarray(times, float) * FRAME_RATE
    near = np.rint(places).astype(int)[:, np.newaxis] + np.arange(-4, 5)
    shapes = np.exp(-0.5 * ((near - places[:, np.newaxis]) / 1.1) ** 2)
    np.maximum.at(curve, np.clip(near + 5, 0, frames + 11), shapes * np.reshape(heights, (-1, 1)))
    return curve[5 : frames + 5]


def made_up(
    beats,
    downbeats=(),
    *,
    heights=0.9,
    bass=None,
    onsets=None,
    chords=(),
    heard=None,
    seconds=None,
    noise=0.005,
):
    """``bass`` and ``onsets`` are the times of such sounds, by default those of the ``beats``.

    The notes change at the times in ``chords``, and the network is sure of the meter ``heard``.
    """
    frames = round(FRAME_RATE * (seconds or max(beats) + 0.3))
    floor = np.random.default_rng(0).exponential(noise, frames).astype(np.float32)
    curve = bumps(beats, frames, heights)
    sounds = bumps(beats if onsets is None else onsets, frames)
    power = np.ones((frames, BAND_COUNT), np.float32)
    power[:, :6] += 100 * bumps(beats if bass is None else bass, frames)[:, np.newaxis]
    played = np.searchsorted(np.multiply(chords, FRAME_RATE), np.arange(frames), "right")
    power[:, 12:44] *= 1 + 100 * ((np.arange(32) + played[:, np.newaxis]) % 4 == 0)
    chances = [0.97 if each == heard else 0.01 for each in METER_CLASSES] if heard else 0.25
    meters = np.full((len(segments_of(frames)), len(HYPOTHESES), len(METER_CLASSES)), chances)
    bars = np.minimum(bumps(downbeats, frames), curve)
    return Activations(curve + floor, bars, sounds + floor, pack(power), meters)


def at(bpm, counts, start=0.2):
    """The times of these beats, counted from 0, or of so many."""
    return start + (np.arange(counts) if np.isscalar(counts) else np.asarray(counts)) * 60 / bpm


def played(tempos, start=0.2):
    """The times of beats that each have their own tempo."""
    return start + np.append(0, np.cumsum(60 / np.asarray(tempos, float)))[:-1]


def naming(beats):
    """Stands in for the network: the usual tempo of these beats between two times."""

    def tempo_of(start, end):
        own = beats[(beats >= start) & (beats < end)]
        return 60 / float(np.median(np.diff(own))) if len(own) > 4 else None

    return tempo_of


class Decoded:
    def __init__(
        self, activations, bpm, tempo_of=None, is_exact=False, meter=None, downbeat=None, slack=0
    ):
        self.rhythm = decode(activations, bpm, tempo_of, is_exact)
        self.sections = self.rhythm.sections
        self.tempos = [section.bpm for section in self.sections]
        seconds = len(activations.beats) / FRAME_RATE
        choices = [meter] if meter else WHOLE_METERS if is_exact else METERS
        counted = counted_beats(self.rhythm, seconds, choices, downbeat, slack)
        self.beats, self.numbers, self.meters = counted
        self.downbeats = self.beats[self.numbers == 1]

    @property
    def is_one_grid(self):
        # The first beat may have been moved to zero.
        return np.ptp(np.diff(self.beats[1:])) < 1e-9
