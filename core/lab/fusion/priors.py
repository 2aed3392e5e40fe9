"""How tempos spread in ordinary libraries and in each genre, and what that adds to the sound."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from lab.material.recordings import Row, table
from tempokit.arrays import Array
from tempokit.genres import genres_in
from tempokit.network.periodicity import HYPOTHESES
from tempokit.strategies.fusion.candidates import near
from tempokit.strategies.fusion.fitting import best_change

# source: its part in an ordinary library. SIMAC's listeners tapped slowly.
LIBRARY = {"harmonix": 4, "hainsworth": 2, "rwc": 1, "tapcorrect": 1, "simac": 0.5}
LIBRARY |= {"giantsteps-mtg": 1, "giantsteps": 0.5}
# In octaves. A narrower prior would move a peak, and not just choose among peaks.
SPREAD, LIBRARY_SPREAD = 0.15, 0.3
# Below 1, because the teacher has already passed on part of the prior.
LIBRARY_WEIGHT = 0.4
# This source has no label from this tempo up, which says nothing about its genres.
CUT_SOURCE, CUT_BPM = "lmd", 170
# Each source has its own convention, so its labels of a genre count as at most so many.
MOST_LABELS = 150
# Every genre also has this many labels that are spread as a library's are.
LIBRARY_LABELS = 8
# The share of tags that are wrong or say nothing. It is what lets the sound overrule one.
WRONG_TAGS = 0.1
# The sources' names for genres, where a tag would mean another.
RENAMED = {"waltz": "slow waltz; waltz", "viennesewaltz": "viennese waltz; waltz"}
RENAMED |= {"hardcore/jungle/drum and bass": "drum and bass"}
# Genres without public labels: the tempos at which they are commonly made.
USUAL_TEMPOS = {
    "bachata": (115, 145),
    "ballad": (58, 90),
    "footwork": (155, 165),
    "merengue": (120, 165),
    "punk": (130, 210),
    "trap": (125, 165),
    "uk garage": (128, 140),
}
USUAL_LABELS = 20

# The network knows a genre by its sound from so many clips, and its labels then count half.
FAMILIAR_CLIPS = 30
# The expected size of each part of a correction.
CORRECTION_SPREAD = 0.4

_OCTAVES = np.log2(HYPOTHESES)
# A correction is a slope and five bumps, from 55 to 220 BPM.
_FROM_MIDDLE = np.log2(HYPOTHESES / 110)[:, np.newaxis]
_CORRECTIONS = CORRECTION_SPREAD * np.hstack(
    [
        np.tanh(1.2 * _FROM_MIDDLE),
        np.exp(-0.5 * ((_FROM_MIDDLE - np.linspace(-1, 1, 5)) / 0.4) ** 2),
    ]
)


def density(
    bpms: Sequence[float] | Array, weights: Array | None = None, spread: float = SPREAD
) -> Array:
    """A probability for each hypothesis."""
    bumps = np.exp(-0.5 * ((_OCTAVES[:, np.newaxis] - np.log2(bpms)) / spread) ** 2)
    found = np.average(bumps, axis=1, weights=weights)
    return found / found.sum()


def labels_by_genre(corpus: Path, held_out: tuple[int, ...]) -> list[Row]:
    """The public ones, and those of the corpus's ordinary clips."""
    return table(corpus / "tempos-by-genre.csv") + [
        row | {"source": row["collection"]}
        for row in table(corpus / "tempo.csv")
        if row["collection"] != "charted" and int(row["fold"]) not in held_out
    ]


def library_density(rows: Sequence[Row], spread: float = SPREAD) -> Array:
    sources = [[float(row["bpm"]) for row in rows if row["source"] == name] for name in LIBRARY]
    return np.average([density(bpms, None, spread) for bpms in sources], 0, [*LIBRARY.values()])


def library_prior(rows: Sequence[Row], taught_bpms: Array, weights: Array) -> Array:
    """Log odds that lead from the tempos that the network was taught to those of a library."""
    taught = density(taught_bpms, weights, LIBRARY_SPREAD)
    return LIBRARY_WEIGHT * np.log(library_density(rows, LIBRARY_SPREAD) / taught)


def genre_odds(rows: Iterable[Row], library: Array) -> dict[str, Array]:
    """For each genre: how much likelier each tempo is there than in the ``library``."""
    labels: dict[tuple[str, str], list[float]] = defaultdict(list)
    for row in rows:
        for genre in genres_in(RENAMED.get(row["genre"], row["genre"])):
            labels[genre, row["source"]].append(float(row["bpm"]))
    for genre, (low, high) in USUAL_TEMPOS.items():
        labels[genre, "usual"] = np.geomspace(low, high, USUAL_LABELS).tolist()
    counts: dict[str, Array] = defaultdict(lambda: LIBRARY_LABELS * library)
    for (genre, source), bpms in sorted(labels.items()):
        own = density(bpms)
        if source == CUT_SOURCE:
            own = np.where(HYPOTHESES < CUT_BPM, own, np.maximum(own, library))
        counts[genre] = counts[genre] + min(len(bpms), MOST_LABELS) * own
    return {
        genre: WRONG_TAGS + (1 - WRONG_TAGS) * own / own.sum() / library
        for genre, own in counts.items()
    }


def beyond_the_sound(odds: Array, answers: Sequence[tuple[Array, float]]) -> Array:
    """What is left of a genre's ``odds`` once the network has heard the music.

    ``answers`` are its scores for clips of that genre that were new to it, with their true tempos.
    """
    if not answers:
        return odds
    log_odds = np.log(odds) / (1 + (len(answers) / FAMILIAR_CLIPS) ** 2)
    logits = np.array([scores for scores, _ in answers]) + log_odds
    targets = np.array([near(bpm) for _, bpm in answers])
    directions = np.broadcast_to(_CORRECTIONS, (len(logits), *_CORRECTIONS.shape))
    return np.exp(log_odds + _CORRECTIONS @ best_change(logits, directions, targets))
