"""Count the bars: one Viterbi path whose states are a meter and a place in its bar."""

from collections.abc import Sequence

import numpy as np

from tempokit.arrays import Array
from tempokit.network.inference import Activations
from tempokit.network.meters import meter_class
from tempokit.rhythm import costs
from tempokit.rhythm.peaks import frames_at, heights_at
from tempokit.rhythm.viterbi import best_path

# In beats. Two bars of 7/8 make a cycle of seven beats, and the second starts on an off-beat.
WHOLE_METERS = (4, 3, 2, 6, 5, 7, 8)
METERS = (*WHOLE_METERS, 2.5, 3.5, 4.5)
# Notes change most on downbeats: in the bands up to 1.9 kHz, down to this far below the loud ones.
NOTE_BANDS, RANGE_DB = 44, 45.0
# A packed power is its own logarithm, in 128 steps to each doubling.
DB_PER_PACKED_STEP = 10 * np.log10(2) / 128
# A beat this faint says half as much as a clear one, and a change this slight says nothing.
FAINT_HEIGHT, SLIGHT_CHANGE_DB = 0.1, 0.3
SLIGHT_FLUX_DB = 3.0
# In nats. The odds of a downbeat vary more than this in nearly all music, but not in a metronome.
FAINT_CONTRAST = 0.9
ROWS_AT_ONCE = 512


def count_bars(
    activations: Activations, beats: Array, choices: Sequence[float], downbeat: int | None
) -> tuple[Array, Array, Array]:
    """The beats, each one's number in its bar from 1, and the meter there in beats.

    The meter is one of the ``choices``, and the index of a ``downbeat`` is a fact. In an odd number
    of eighths, each bar's last beat is half as long, so every second bar is on the off-beats.
    """
    if len(beats) < 2:
        return beats, np.ones(len(beats), int), np.full(len(beats), choices[0])
    # With a beat more at each end, since an odd bar may start or end half a beat beyond them.
    wider = np.pad(beats, 1, "reflect", reflect_type="odd")
    halves = np.interp(np.arange(2 * len(beats) + 2) / 2, np.arange(len(wider)), wider)
    cycles = [round(each if each % 1 == 0 else 2 * each) for each in choices]
    meters, lengths = np.repeat(choices, cycles), np.repeat(cycles, cycles)
    places = np.concatenate([np.arange(cycle) for cycle in cycles])
    scores = _scores(activations, halves, meters, places)
    path = best_path(scores, _transitions(meters, places, lengths, is_given=len(choices) == 1))
    meters, places, lengths = meters[path], places[path], lengths[path]
    if downbeat is not None:
        # All the whole bars around it turn with it.
        is_break = (places[1:] != (places[:-1] + 1) % lengths[1:]) | (meters[1:] != meters[:-1])
        rows = np.append(0, is_break.cumsum())
        places = (places - places[downbeat + 1] * (rows == rows[downbeat + 1])) % lengths
    # Each beat's first half, and then its second, counted in halves from the downbeat.
    counts = (2 * places[:, np.newaxis] + (0, 1)) % (2 * meters[:, np.newaxis])
    is_beat = counts.ravel() % 2 == 0
    is_beat[:2] = False, is_beat[1] and halves[1] >= 0
    numbers = (counts.ravel() // 2 + 1).astype(int)
    return halves[is_beat], numbers[is_beat], meters.repeat(2)[is_beat]


def _transitions(meters: Array, places: Array, lengths: Array, is_given: bool) -> Array:
    """``[to, from]``, as scores."""
    same = meters[:, np.newaxis] == meters
    to_downbeat = np.where(same & (not is_given), costs.SHORT_BAR_COST, costs.NEW_METER_COST)
    moves = np.where(places[:, np.newaxis] == 0, to_downbeat, np.inf)
    moves[same & (places[:, np.newaxis] == (places + 1) % lengths)] = 0
    return -moves.astype(np.float32)


def _scores(activations: Activations, halves: Array, meters: Array, places: Array) -> Array:
    """``(beats, states)`` log odds, from the times of all half beats."""
    heights, spectra = heights_at(activations.beats, halves), _spectra(activations.bands, halves)
    network = _downbeat_odds(heights_at(activations.downbeats, halves), heights)
    changes = costs.NOTE_CHANGE_WEIGHT * _note_changes(spectra[:, :NOTE_BANDS])
    likeness = _likeness(spectra, {lag for meter in meters.tolist() for lag in _repeats(meter)})
    meter_scores: dict[float, float] = dict.fromkeys((6, 8), -costs.LONG_BAR_COST)
    contrast = (network + changes)[::2].std()
    meter_scores[4] = costs.UNACCENTED_WEIGHT * max(0, 1 - contrast / FAINT_CONTRAST)
    meter_scores |= {3: -costs.THREE_COST, 2: _odds_of_two(activations, halves)}
    meter_scores |= dict.fromkeys((5, 7), -costs.ODD_METER_COST)
    middles = {
        (4, 2): costs.MIDDLE_OF_FOUR_WEIGHT,
        (7, 4): costs.MIDDLE_OF_SEVEN_WEIGHT,
    }

    heard = costs.METER_WEIGHT * np.log(activations.meters_at(halves[::2]) + costs.METER_DOUBT)
    scores = np.empty((len(halves) // 2, len(meters)), np.float32)
    for state, (meter, place) in enumerate(zip(meters.tolist(), places.tolist(), strict=True)):
        # Drums repeat every two beats in 4/4 too, so the network says as much for four as for two.
        odds = changes + network * ((1 + middles[4, 2]) / 2 if meter == 2 else 1)
        score = costs.REPEAT_WEIGHT * np.mean([likeness[lag] for lag in _repeats(meter)], axis=0)
        score += meter_scores.get(meter, -costs.ODD_EIGHTHS_COST)
        score += heard[:, meter_class(meter)]
        score += odds[::2] * middles.get((meter, place), place == 0)
        if meter % 1:
            score += odds[1::2] * (place + 1 / 2 == meter)
            score += costs.OFFBEAT_BAR_WEIGHT * np.sign(place - meter) * np.diff(heights)[::2]
        scores[:, state] = score
    return scores


def _repeats(meter: float) -> list[int]:
    """One, two and four bars, in half beats. A repeat cannot tell four from two or from eight."""
    bar = 4 if meter in (2, 8) else 3 if meter == 6 else meter
    return [round(2 * bars * bar) for bars in (1, 2, 4)]


def _downbeat_odds(downbeats: Array, heights: Array) -> Array:
    """Against those of the beats around, so that no long bar wins where no downbeat is heard."""
    # A beat that is fainter than its neighbours is no downbeat, and in a silence none is judged.
    scale = np.maximum(heights, _local_mean(heights)) + 1e-6
    share = np.minimum(downbeats / scale, 1)
    odds = np.log((share + costs.DOWNBEAT_DOUBT) / (1 - share + costs.DOWNBEAT_DOUBT))
    usual = np.column_stack([_local_mean(odds[::2]), _local_mean(odds[1::2])]).ravel()
    return (odds - usual) * scale / (scale + FAINT_HEIGHT)


def _odds_of_two(activations: Activations, halves: Array) -> float:
    """For each beat. They rise if beats divide in three."""
    beats, steps = halves[::2], np.diff(halves)[::2]
    third, half, two_thirds = (
        heights_at(activations.onsets, beats + part * steps).mean() for part in (2 / 3, 1, 4 / 3)
    )
    return costs.COMPOUND_WEIGHT * (min(third, two_thirds) > half) - costs.TWO_COST


def _spectra(bands: Array, times: Array) -> Array:
    """``(times, bands)``: the mean loudness in dB from each time to the next."""
    frames = np.clip(frames_at(np.append(times, 2 * times[-1] - times[-2])), 0, len(bands) - 1)
    parts = []
    for first in range(0, len(times), ROWS_AT_ONCE):
        some = frames[first : first + ROWS_AT_ONCE + 1]
        sums = np.add.reduceat(bands[some[0] : some[-1] + 1], some - some[0], dtype=np.float32)
        parts.append(sums[:-1] / np.maximum(np.diff(some), 1).astype(np.float32)[:, np.newaxis])
    spectra = np.concatenate(parts) * np.float32(DB_PER_PACKED_STEP)
    return np.maximum(spectra, np.quantile(spectra[::3], 0.95) - RANGE_DB)


def _note_changes(spectra: Array) -> Array:
    """How much more than its neighbours the spectrum changes at each half beat, as a logarithm.

    It compares two beats on each side, so that a backbeat cancels.
    """
    padded = np.pad(spectra, ((4, 3), (0, 0)), "reflect")
    means = (padded[:-3] + padded[1:-2] + padded[2:-1] + padded[3:]) / 4
    steps = means[4:] - means[:-4]
    changes = np.abs(steps - steps.mean(axis=1, keepdims=True)).mean(axis=1)
    changes = np.log(changes + SLIGHT_CHANGE_DB)
    return changes - _local_mean(changes)


def _local_mean(values: Array) -> Array:
    return np.convolve(np.pad(values, (8, 7), "reflect"), np.ones(16) / 16, "valid")


def _likeness(spectra: Array, lags: set[int]) -> dict[int, Array]:
    """For each lag in half beats: how alike each beat's spectral flux is to that so far away."""
    flux = np.maximum(np.diff(spectra, axis=0, prepend=spectra[:1]), 0)
    flux -= flux.mean(axis=0)
    flux /= np.linalg.norm(flux, axis=1, keepdims=True) + SLIGHT_FLUX_DB
    found = {}
    for lag in lags:
        cosines = np.einsum("ij,ij->i", flux[lag:], flux[:-lag]) if lag < len(flux) else np.zeros(1)
        missing = len(flux) - len(cosines)
        cosines = np.pad(cosines, (missing // 2, missing - missing // 2), "mean")
        found[lag] = cosines.reshape(-1, 2).mean(axis=1)
    return found
