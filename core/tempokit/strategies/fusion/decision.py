"""The default: one small network scores every tempo hypothesis."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import BANDS
from tempokit.features.store import Features
from tempokit.result import BpmRange
from tempokit.rhythm.attacks import Sound
from tempokit.rhythm.curves import Curves
from tempokit.rhythm.loops import (
    LONGEST_LOOP_SECONDS,
    SHORTEST_LOOP_SECONDS,
    Loop,
    find_loop,
    mark_seams,
    repeated,
    why_no_tempo,
)
from tempokit.rhythm.one_grid import grid_tempo
from tempokit.rhythm.passages import Layout, at_tempo, lay_out, main_passage, named
from tempokit.rhythm.sections import Span, find_spans
from tempokit.strategies.base import Decision, Strategy
from tempokit.strategies.fusion.exact_tempo import FINE_PADDING, ZERO_PADDING, ExactTempo
from tempokit.strategies.fusion.hypotheses import (
    Choice,
    free_candidates,
    peaks,
    related_candidates,
    retuned,
    weighed,
)
from tempokit.strategies.fusion.network import Network, softmax
from tempokit.strategies.fusion.passing_pulse import PASSING_PULSE, is_passing
from tempokit.strategies.fusion.periodicity import HYPOTHESES
from tempokit.strategies.fusion.sampling import are_sure, onsets_of
from tempokit.strategies.fusion.survey import (
    PULSE_THRESHOLD,
    Survey,
    Surveyor,
    curves_of,
    segment_cuts,
)
from tempokit.strategies.model_file import Model

# A level cannot be told from less than about two bars, unless they can be repeated.
MIN_SECONDS = 3.5
ENOUGH_SEGMENTS = 2
# Two measurements of one grid's tempo differ by less than this share.
SAME_GRID = 0.0005


class TempoEvidence(NamedTuple):
    """With a ``loop``, the rest is that of the loop played several times."""

    survey: Survey
    probabilities: Array
    curves: Curves
    loop: Loop | None


class Fusion(Strategy):
    name = "fusion"
    needs = (BANDS,)
    feature_version = 2
    shortest_seconds = SHORTEST_LOOP_SECONDS

    def __init__(self, model: Model) -> None:
        network = Network(model)
        self._surveyor = Surveyor(network)
        self.marks_downbeats = network.marks_downbeats
        # The convention lives in these two alone, and they are all that `train` changes.
        self._score = model.array("score", network.units)
        self._prior = model.array("prior", len(HYPOTHESES))
        # An adapted model has a preference for tempos of its own, which comes before the makers'.
        self._follows_makers = not self._prior.any()

    def survey(self, features: Features) -> Survey:
        return self._surveyor.survey(features)

    def work_ahead(self, so_far: Features) -> None:
        self._surveyor.hear_ahead(so_far)

    def probabilities(self, survey: Survey) -> Array:
        """Segments vote by their chance of having a pulse, so intros and breaks have no say."""
        return survey.weights @ self._by_segment(survey.evidence) / survey.weights.sum()

    def _by_segment(self, evidence: Array) -> Array:
        return softmax((evidence @ self._score + self._prior).astype(np.float64))

    def decide(
        self, features: Features, given: float | None, bpm_range: BpmRange | None
    ) -> Decision | None:
        # Older networks keep their answers.
        may_sample = given is None and self.marks_downbeats
        if may_sample and features.is_excerpt:
            return self._decide_from_an_excerpt(features, bpm_range)
        sure = self._decide_from_a_sample(features, bpm_range) if may_sample else None
        return sure or self.decide_from_all(features, given, bpm_range)

    def _decide_from_an_excerpt(
        self, features: Features, bpm_range: BpmRange | None
    ) -> Decision | None:
        """It has no room for sections, and nobody asks for its beats."""
        evidence = self.tempo_evidence(features)
        if evidence is None:
            return None
        survey, probabilities, *_ = evidence
        candidates, _ = self._choice(probabilities, survey.onsets, bpm_range, FINE_PADDING)
        return Decision(candidates)

    def _decide_from_a_sample(
        self, features: Features, bpm_range: BpmRange | None
    ) -> Decision | None:
        """None unless the sample is enough. It lays no beats: ``layout_at`` does."""
        packed, sampled = features[BANDS], self._surveyor.sampled(features)
        weights = np.array([reading.pulse for reading in sampled.values()])
        if not sampled or weights.min() < PULSE_THRESHOLD:
            return None
        by_segment = self._by_segment(np.array([each.evidence for each in sampled.values()]))
        if not are_sure(by_segment):
            return None
        onsets = np.concatenate(
            [
                sampled[index].onsets if index in sampled else onsets_of(packed[first:stop])
                for index, (first, stop) in enumerate(pairwise(segment_cuts(len(packed))))
            ]
        )
        probabilities = weights @ by_segment / weights.sum()
        candidates, pulse = self._choice(probabilities, onsets, bpm_range)
        exact = grid_tempo(onsets, pulse) if pulse == candidates[0].bpm else None
        return Decision(retuned(candidates, [exact], bpm_range), steady=True) if exact else None

    def layout_at(self, features: Features, bpm: float, bpm_range: BpmRange | None) -> Layout:
        """From all segments, for a decision from a sample. Its grid keeps that decision's tempo."""
        packed, survey = features[BANDS], self.survey(features)
        tempo_of = partial(self._tempo_of, packed, survey, bpm_range)
        curves, spans = find_spans(curves_of(survey, packed), bpm, tempo_of)
        passages = [
            named(each, bpm) if abs(each.bpm / bpm - 1) <= SAME_GRID else each
            for each in lay_out(curves, spans)
        ]
        return Layout(curves, passages)

    def decide_from_all(
        self, features: Features, given: float | None, bpm_range: BpmRange | None
    ) -> Decision | None:
        if is_passing(self.survey(features)):
            return Decision((), warnings=(PASSING_PULSE,))
        packed, evidence = features[BANDS], self.tempo_evidence(features)
        if evidence is None:
            return Decision((), warnings=why_no_tempo(packed, features.duration))
        survey, probabilities, curves, loop = evidence
        if given is not None:
            candidates, pulse = Choice.of(related_candidates(probabilities, given, bpm_range))
        elif loop:
            candidates, pulse = free_candidates(probabilities, loop.sharpen, bpm_range)
        else:
            candidates, pulse = self._choice(probabilities, survey.onsets, bpm_range)
        whole = Span(0, len(curves.beats), pulse)
        tempo_of = partial(self._tempo_of, packed, survey, bpm_range)
        curves, spans = (curves, [whole]) if loop else find_spans(curves, whole.bpm, tempo_of)
        passages = lay_out(curves, spans)
        main = main_passage(passages, candidates[0].bpm)
        if loop and loop.holds(whole.bpm):
            own = passages[0]._replace(stop=whole.stop, bpm=whole.bpm)
            passages = [at_tempo(own) if own.is_on_grid or loop.is_regular else own]
        elif main and (main.is_on_grid or passages[1:]) and given is None and self.marks_downbeats:
            # Older networks keep the tempo that they gave before there were grids.
            candidates = retuned(candidates, [each.bpm for each in (main, *passages)], bpm_range)
        steady = len(passages) == 1 and passages[0].steady
        layout = Layout(curves, passages, *((loop.seconds, loop.starts_a_bar) if loop else ()))
        return Decision(candidates, steady=steady, layout=layout)

    def tempo_evidence(self, features: Features) -> TempoEvidence | None:
        """The recording as it is, or repeated if it is a loop. None without a pulse."""
        packed, survey = features[BANDS], self.survey(features)
        is_enough = features.duration >= MIN_SECONDS and survey.has_pulse
        # Older networks keep their answers, and hear as loops only what they had none for.
        may_loop = self.marks_downbeats or features.duration < MIN_SECONDS
        if may_loop and (evidence := self._evidence_as_loop(features, survey, is_enough)):
            return evidence
        if not is_enough:
            return None
        return TempoEvidence(survey, self.probabilities(survey), curves_of(survey, packed), None)

    def _evidence_as_loop(
        self, features: Features, survey: Survey, is_enough: bool
    ) -> TempoEvidence | None:
        if features.duration > LONGEST_LOOP_SECONDS or features.is_excerpt:
            return None
        packed = features[BANDS]
        sound = Sound(packed, features.duration)
        if sound.is_one_shot:
            return None
        guesses = [survey]
        if not is_enough:
            guesses.append(self._surveyor.hear(repeated(packed, features.duration)))
        likely = [self.probabilities(each) for each in guesses if each.weights.any()]
        loop = find_loop(sound, peaks(np.mean(likely, axis=0)), is_enough) if likely else None
        if loop is None:
            return None
        packed = repeated(packed, loop.seconds)
        survey = self._surveyor.hear(packed)
        if not survey.has_pulse:
            return None
        curves = curves_of(survey, packed)
        mark_seams(curves, loop)
        as_its_maker = loop.has_usual_length and self._follows_makers
        probabilities = weighed(self.probabilities(survey), loop, as_its_maker)
        return TempoEvidence(survey, probabilities, curves, loop)

    def _tempo_of(
        self, packed: Array, survey: Survey, bpm_range: BpmRange | None, first: int, stop: int
    ) -> float | None:
        """From the segments between two frames, or if those are few, by listening again."""
        cuts = np.array(segment_cuts(len(packed)))
        inside = (cuts[:-1] >= first) & (cuts[1:] <= stop)
        if inside.sum() < ENOUGH_SEGMENTS:
            part = self._surveyor.hear(packed[first:stop])
        else:
            part = survey._replace(evidence=survey.evidence[inside], weights=survey.weights[inside])
        if not part.has_pulse:
            return None
        onsets = survey.onsets[first:stop]
        return self._choice(self.probabilities(part), onsets, bpm_range).pulse

    def _choice(
        self,
        probabilities: Array,
        onsets: Array,
        bpm_range: BpmRange | None,
        padding: int = ZERO_PADDING,
    ) -> Choice:
        exact = ExactTempo(onsets, padding)
        # Older networks keep their answers.
        odds = exact.odds_if_whole if self._follows_makers and self.marks_downbeats else None
        return free_candidates(probabilities, exact.near, bpm_range, odds)
