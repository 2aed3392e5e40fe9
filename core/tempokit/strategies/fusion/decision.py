"""The default strategy: the network's tempo scores times the priors, and then the decoder."""

from collections.abc import Iterator
from copy import copy
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import BANDS, FRAME_RATE
from tempokit.features.store import Features
from tempokit.model_file import Model, read_model
from tempokit.network.forward import Network, softmax
from tempokit.network.inference import (
    MIN_PULSE_PROBABILITY,
    Inference,
    infer,
    infer_ahead,
    infer_bands,
    infer_part,
    infer_segment,
    onsets_of,
    segments_of,
)
from tempokit.network.weights import dilations_of
from tempokit.result import BpmRange
from tempokit.rhythm.candidates import TempoOf
from tempokit.rhythm.decoder import Rhythm, decode
from tempokit.rhythm.one_grid import grid_tempo
from tempokit.strategies.base import Decision, Strategy
from tempokit.strategies.excerpts import PLACES, Vote, until_settled
from tempokit.strategies.fusion import loops
from tempokit.strategies.fusion.candidates import (
    MAX_LISTED,
    Choice,
    free_candidates,
    peaks,
    refined,
    related_candidates,
)
from tempokit.strategies.fusion.exact_tempo import ExactTempo
from tempokit.strategies.fusion.loop_onsets import Sound
from tempokit.strategies.fusion.priors import Prior
from tempokit.strategies.registry import weights_file

# Stopping early saves little in fewer segments. More, a quarter of an hour, are seldom one song.
MIN_SONG_SEGMENTS, MAX_SONG_SEGMENTS = 4, 32
# A jingle is no tempo for an hour of talk: a pulse must fill a song, or this share of the sound.
MIN_PULSE_SHARE = 1 / 5
PASSING_PULSE = "no tempo: only a small part has a pulse, like a jingle in a podcast"


class Scores(NamedTuple):
    """A probability for each tempo hypothesis, and the onsets that tell the exact tempo.

    ``grid_bpm`` is the tempo of a grid that holds all of the recording, if that is known already.
    """

    probabilities: Array
    onsets: Array
    loop: loops.Loop | None = None
    grid_bpm: float | None = None


class Fusion(Strategy):
    name = "fusion"
    needs = (BANDS,)
    feature_version = 2
    shortest_seconds = loops.MIN_LOOP_SECONDS

    def __init__(self, model: Model) -> None:
        self.network = _network_of(model)
        # These two are all that `train` changes.
        self._score = model.array("score", self.network.units)
        self._prior = Prior.of(model)

    @property
    def genres(self) -> tuple[str, ...]:
        return self._prior.genres

    def with_genre(self, text: str) -> Self:
        other = copy(self)
        other._prior = self._prior.with_genre(text)
        return other

    def work_ahead(self, so_far: Features) -> None:
        infer_ahead(self.network, so_far, MAX_SONG_SEGMENTS)

    def decide(
        self, features: Features, given: float | None, bpm_range: BpmRange | None
    ) -> Decision | None:
        scores = self._scores_of_excerpts(features) or self._scores_of_all(features)
        if scores is None:
            return Decision((), warnings=self._why_no_tempo(features))
        candidates, pulse = self._choice(scores, given, bpm_range)
        if features.is_excerpt or scores.grid_bpm:
            steady = True if scores.grid_bpm else None
            return Decision(candidates, steady=steady, pulse=pulse, is_exact=given is None)
        is_exact = bool(scores.loop and scores.loop.holds(pulse))
        tempo_of = partial(self._tempo_between, features, bpm_range)
        rhythm = self.track(features, pulse, tempo_of, is_exact)
        if given is None:
            candidates = refined(candidates, rhythm.sections, bpm_range)
        steady = [section.steady for section in rhythm.sections] == [True]
        return Decision(candidates, steady=steady, pulse=pulse, rhythm=rhythm)

    def track(
        self, features: Features, bpm: float, tempo_of: TempoOf | None, is_exact: bool = False
    ) -> Rhythm:
        """Decode the beats at ``bpm``. A loop's are those of the loop played several times."""
        inference, loop = self._inference(features)
        if loop is None:
            return decode(inference.activations, bpm, tempo_of, is_exact)
        bpm = bpm if is_exact or loop.has_whole_beats(bpm) else loop.bpm
        rhythm = decode(loops.with_seams(inference.activations, loop), bpm, None, is_exact)
        return rhythm._replace(end=loop.seconds, starts_a_bar=loop.starts_a_bar)

    def probabilities(self, evidence: Array, pulse: Array) -> Array:
        """Segments vote by their chance of having a pulse, so intros and breaks have no say."""
        by_segment = softmax((evidence @ self._score + self._prior.log_odds).astype(np.float64))
        return np.average(by_segment, axis=0, weights=np.nan_to_num(pulse) + 1e-30)

    def _choice(self, scores: Scores, given: float | None, bpm_range: BpmRange | None) -> Choice:
        if given is not None:
            return Choice.of(related_candidates(scores.probabilities, given, bpm_range))
        if scores.loop:
            return free_candidates(scores.probabilities, scores.loop.refine, bpm_range)
        exact = ExactTempo(scores.onsets, scores.grid_bpm)
        odds = exact.odds_if_whole if self._prior.follows_makers else None
        return free_candidates(scores.probabilities, exact.near, bpm_range, odds)

    def _scores_of_excerpts(self, features: Features) -> Scores | None:
        """From a few segments, if they agree and the whole keeps to one grid.

        The rest could then add neither a section nor a better tempo.
        """
        count = len(segments_of(len(features[BANDS])))
        if not MIN_SONG_SEGMENTS <= count <= MAX_SONG_SEGMENTS:
            return None
        indices = dict.fromkeys(min(max(int(place * count), 1), count - 2) for place in PLACES)
        outputs = []

        def votes() -> Iterator[Vote]:
            for index in indices:
                outputs.append(output := infer_segment(self.network, features, index))
                if output.pulse < MIN_PULSE_PROBABILITY:
                    return
                own = self.probabilities(output.evidence[np.newaxis], np.ones(1))
                yield peaks(own)[:MAX_LISTED]

        if not until_settled(votes(), len(indices)):
            return None
        evidence = np.array([each.evidence for each in outputs])
        probabilities = self.probabilities(evidence, np.array([each.pulse for each in outputs]))
        onsets = onsets_of(features[BANDS])
        bpm = grid_tempo(onsets, ExactTempo(onsets).near(peaks(probabilities)[0].bpm))
        return Scores(probabilities, onsets, grid_bpm=bpm) if bpm else None

    def _scores_of_all(self, features: Features) -> Scores | None:
        (activations, evidence, pulse), loop = self._inference(features)
        if not has_tempo(pulse) or (not loop and features.duration < loops.MIN_PULSE_SECONDS):
            return None
        probabilities = self.probabilities(evidence, pulse)
        if loop:
            probabilities = loops.weighed(probabilities, loop, self._prior.follows_makers)
        return Scores(probabilities, activations.onsets, loop)

    def _inference(self, features: Features) -> tuple[Inference, loops.Loop | None]:
        """Of the recording as it is, or of the loop that it is, played several times."""
        convention = self._score.tobytes(), self._prior.log_odds.tobytes()
        key = f"loop {hash((self.network.fingerprint, *convention))}"
        if key not in features.cache:
            features.cache[key] = infer(self.network, features), None
            if loop := self._loop_in(features):
                repeats = infer_bands(self.network, loops.repeated(features[BANDS], loop.seconds))
                if has_tempo(repeats.pulse):
                    features.cache[key] = repeats, loop
        return features.cache[key]

    def _loop_in(self, features: Features) -> loops.Loop | None:
        if features.duration > loops.MAX_LOOP_SECONDS or features.is_excerpt:
            return None
        bands, inferences = features[BANDS], [infer(self.network, features)]
        if (sound := Sound(bands, features.duration)).is_one_shot:
            return None
        has_pulse = features.duration >= loops.MIN_PULSE_SECONDS and has_tempo(inferences[0].pulse)
        if not has_pulse:
            inferences.append(infer_bands(self.network, loops.repeated(bands, features.duration)))
        guesses = np.mean(
            [self.probabilities(each.evidence, each.pulse) for each in inferences], axis=0
        )
        return loops.find_loop(sound, peaks(guesses), has_pulse)

    def _tempo_between(
        self, features: Features, bpm_range: BpmRange | None, start: float, end: float
    ) -> float | None:
        own = slice(round(start * FRAME_RATE), round(end * FRAME_RATE))
        onsets = infer(self.network, features).activations.onsets[own]
        evidence, pulse = infer_part(self.network, features, own)
        if not (pulse >= MIN_PULSE_PROBABILITY).any():
            return None
        scores = Scores(self.probabilities(evidence, pulse), onsets)
        return self._choice(scores, None, bpm_range).pulse

    def _why_no_tempo(self, features: Features) -> tuple[str, ...]:
        if features.is_excerpt:
            return ()
        is_passing = (infer(self.network, features).pulse >= MIN_PULSE_PROBABILITY).any()
        short = loops.why_no_tempo(features[BANDS], features.duration)
        return short or (PASSING_PULSE,) * bool(is_passing)


def has_tempo(pulse: Array) -> bool:
    """From each segment's probability of a pulse. Silent ones do not count against it."""
    is_pulsed = pulse >= MIN_PULSE_PROBABILITY
    has_song = np.convolve(is_pulsed, np.ones(MIN_SONG_SEGMENTS)).max() == MIN_SONG_SEGMENTS
    return bool(has_song or is_pulsed[~np.isnan(pulse)].mean() >= MIN_PULSE_SHARE)


def _network_of(model: Model) -> Network:
    """Feature version 1 has no downbeat activation, so it gets the shipped network's beats."""
    if dilations_of(model).slow:
        return Network(model)
    return Network(model, beats_from=Network(read_model(weights_file(Fusion.name))))
