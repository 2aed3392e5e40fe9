"""Beats, bars, sections and curves. Every strategy borrows the default network's curves."""

from itertools import pairwise

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import BANDS, FRAME_RATE
from tempokit.features.store import Features, FrameFeature
from tempokit.result import BpmRange, Section, Series, Tempogram, Timeline
from tempokit.rhythm.bars import bars_of
from tempokit.rhythm.curves import Curves
from tempokit.rhythm.levels import is_same_in_some_octave
from tempokit.rhythm.passages import EARLY, Layout, from_the_start, lay_out, main_passage
from tempokit.rhythm.sections import Span
from tempokit.rhythm.tempo_curve import HOP, TEMPO_AXIS
from tempokit.strategies import registry
from tempokit.strategies.base import Decision, Strategy
from tempokit.strategies.fusion.decision import Fusion
from tempokit.strategies.fusion.survey import curves_of
from tempokit.strategies.loading import load_strategy
from tempokit.strategies.novelty.spectral_novelty import FIRST_VALUE_SECONDS, NOVELTY

# A beat this near the end, in seconds, is the first of what would follow.
LAST_MOMENT = 0.03


def timeline_needs(skips_novelty: bool = False) -> tuple[FrameFeature, ...]:
    return (BANDS,) if skips_novelty else (BANDS, NOVELTY)


def timeline_of(
    features: Features, strategy: Strategy, decision: Decision, bpm_range: BpmRange | None
) -> Timeline:
    is_own = isinstance(strategy, Fusion) and strategy.marks_downbeats
    network = (
        strategy if is_own else load_strategy(Fusion.name, registry.shipped_path(Fusion.name, None))
    )
    assert isinstance(network, Fusion)
    onsets, evidence = np.zeros(0), np.zeros((0, len(TEMPO_AXIS)))
    layout = Layout(Curves(onsets, onsets, onsets, onsets), [])
    if len(features[BANDS]):
        survey = network.survey(features)
        if is_own and decision.layout:
            layout = decision.layout
        elif is_own and decision.candidates:
            layout = network.layout_at(features, decision.candidates[0].bpm, bpm_range)
        else:
            layout = Layout(curves_of(survey, features[BANDS]), [])
            if decision.candidates:
                bpm = _pulse_of(decision)
                layout = _borrowed(features, network, layout.curves, strategy, bpm, bpm_range)
        onsets = survey.onsets
        evidence = layout.curves.tempogram[: len(onsets) // HOP + 1]

    beats, numbers, meters = _counted(layout, features.duration)
    tempos = np.concatenate([[], *(passage.tempos for passage in layout.passages)])[: len(evidence)]
    novelty = np.array(features.rows.get(NOVELTY.name, ()))
    novelty_times = FIRST_VALUE_SECONDS + np.arange(len(novelty)) / NOVELTY.framing.frame_rate
    return Timeline(
        beats=beats,
        tempo_curve=decision.tempo_curve
        or Series(np.arange(len(tempos)) * HOP / FRAME_RATE, tempos),
        onset_strength=Series(np.arange(len(onsets)) / FRAME_RATE, onsets),
        novelty=Series(novelty_times, novelty),
        tempogram=Tempogram(
            np.arange(len(evidence)) * HOP / FRAME_RATE, TEMPO_AXIS.copy(), evidence
        ),
        downbeats=beats[numbers == 1],
        meter=int(np.bincount(meters).argmax()) if len(meters) else None,
        sections=_sections(layout, features.duration),
        beat_numbers=numbers,
    )


def _pulse_of(decision: Decision) -> float:
    """Its answer, unless it laid its own beats at another tempo, as outside a range."""
    bpm = decision.candidates[0].bpm
    if not decision.layout or main_passage(decision.layout.passages, bpm):
        return bpm
    return max(decision.layout.passages, key=lambda each: each.stop - each.first).bpm


def _borrowed(
    features: Features,
    network: Fusion,
    curves: Curves,
    strategy: Strategy,
    bpm: float,
    bpm_range: BpmRange | None,
) -> Layout:
    """The network's sections, each at the level that ``strategy`` names. ``bpm`` is its answer."""
    heard = network.decide_from_all(features, None, None)
    if not heard or not heard.layout:
        return Layout(curves, lay_out(curves, [Span(0, len(curves.beats), bpm)]))
    curves, passages, *_ = heard.layout
    spans = []
    for first, stop, own, *_ in passages:
        if len(passages) == 1 or is_same_in_some_octave(own, bpm):
            own = bpm
        else:
            part = features.part(first / FRAME_RATE, stop / FRAME_RATE, strategy.needs)
            answer = strategy.decide(part, None, bpm_range)
            own = _pulse_of(answer) if answer and answer.candidates else own
        spans.append(Span(first, stop, own))
    return heard.layout._replace(passages=lay_out(curves, spans))


def _sections(layout: Layout, duration: float) -> tuple[Section, ...]:
    starts = [passage.first / FRAME_RATE for passage in layout.passages]
    return tuple(
        Section(start, end, float(passage.bpm), passage.steady)
        for (start, end), passage in zip(
            pairwise([*starts, duration]), layout.passages, strict=True
        )
    )


def _counted(layout: Layout, duration: float) -> tuple[Array, Array, Array]:
    """The beats, each one's place in its bar, and the meter there."""
    curves, passages, end, starts_a_bar = layout
    if starts_a_bar:
        passages = [from_the_start(passage) for passage in passages]
    found = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
    for passage in passages:
        if len(passage.beats):
            found.append((passage.beats, *bars_of(curves, passage.beats)))
    beats, numbers, meters = map(np.concatenate, zip(*found, strict=True))
    if starts_a_bar and len(beats) and beats[0] <= EARLY:
        meters[:] = np.bincount(meters).argmax()
        numbers = np.arange(len(beats)) % meters + 1
    inside = beats < min(end, duration) - LAST_MOMENT
    return beats[inside], numbers[inside], meters[inside]
