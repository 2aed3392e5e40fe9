"""Split a recording into stretches that each have a tempo of their own."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from tempokit.features.bands import FRAME_RATE
from tempokit.rhythm.changes import sharpened, tempo_jumps
from tempokit.rhythm.curves import Curves, rows_of
from tempokit.rhythm.levels import is_same_in_some_octave, octaves_apart

# A section has at least this much evidence in the tempogram for one tempo throughout.
CLEAR_PULSE = 0.08
# A stretch within this many octaves (0.3%) of three against two or four may be a cross-rhythm.
CROSS_RHYTHM = 0.004
# It is one if the first tempo returns after it, or if it has at most this share of the bass.
THIN = 0.1
# But a longer stretch with bass of its own is another song, whatever comes after it.
LONGEST_CROSS_RHYTHM_SECONDS = 90

# Names the tempo between two frames, or None if they have no pulse.
TempoOf = Callable[[int, int], float | None]


class Span(NamedTuple):
    """The frames from ``first`` up to ``stop``, and roughly their tempo."""

    first: int
    stop: int
    bpm: float


def find_spans(curves: Curves, bpm: float, tempo_of: TempoOf) -> tuple[Curves, list[Span]]:
    """``curves`` with their cross-rhythms, and the spans. ``bpm`` is the tempo of the whole."""
    spans = _between_jumps(curves, tempo_of)
    spans, crossed = _without_cross_rhythms(curves, spans)
    if len(spans) > 1:
        bpms = [span.bpm for span in spans]
        cuts = sharpened(curves.beats, curves.bands, [0, *(span.stop for span in spans)], bpms)
        spans = [Span(*ends, own) for ends, own in zip(pairwise(cuts), bpms, strict=True)]
    else:
        if spans and not is_same_in_some_octave(spans[0].bpm, bpm):
            crossed = []  # the vote of the whole went to them
        spans = [Span(0, len(curves.beats), bpm)]
    if crossed:
        curves = replace(curves, cross_rhythms=tuple(span[:2] for span in crossed))
    return curves, spans


def _between_jumps(curves: Curves, tempo_of: TempoOf) -> list[Span]:
    """Neighbours at one tempo are one span. None at all if the tempo never really changes."""
    jumps = tempo_jumps(curves.tempogram)
    spans: list[Span] = []
    grown = set()
    for first, stop in pairwise([0, *jumps, len(curves.beats)] if jumps else []):
        own = tempo_of(first, stop) if _holds_a_tempo(curves, first, stop) else None
        if spans and (own is None or is_same_in_some_octave(own, spans[-1].bpm)):
            spans[-1] = spans[-1]._replace(stop=stop)
            grown |= set() if own is None else {len(spans) - 1}
        elif own is not None:
            spans.append(Span(first if spans else 0, stop, own))
    if len(spans) < 2:
        return []
    for index in grown:
        first, stop, own = spans[index]
        spans[index] = Span(first, stop, tempo_of(first, stop) or own)
    return spans


def _without_cross_rhythms(curves: Curves, spans: list[Span]) -> tuple[list[Span], list[Span]]:
    """The songs, and the cross-rhythms in them, such as a dotted riff in an intro or a break."""
    kept, crossed = spans[:1], []
    for index, span in enumerate(spans[1:], 1):
        last = kept[-1]
        crosses = any(_is_exactly(span.bpm, last.bpm * ratio) for ratio in (3, 1 / 3))
        returns = any(_is_exactly(each.bpm, last.bpm) for each in spans[index + 1 : index + 2])
        is_brief = span.stop - span.first <= LONGEST_CROSS_RHYTHM_SECONDS * FRAME_RATE
        old, new = (curves.bass[each.first : each.stop].mean() for each in (last, span))
        if crosses and old <= THIN * new:
            crossed.append(last)
            kept[-1] = span._replace(first=last.first)
        elif crosses and ((returns and is_brief) or new <= THIN * old):
            crossed.append(span)
            kept[-1] = last._replace(stop=span.stop)
        elif is_same_in_some_octave(span.bpm, last.bpm):
            kept[-1] = last._replace(stop=span.stop)
        else:
            kept.append(span)
    return kept, crossed


def _is_exactly(one: float, other: float) -> bool:
    return octaves_apart(one, other) <= CROSS_RHYTHM


def _holds_a_tempo(curves: Curves, first: int, stop: int) -> bool:
    """Free playing jumps about all the time, and none of its moments is a section."""
    return bool(curves.tempogram[rows_of(first, stop)].mean(axis=0).max() >= CLEAR_PULSE)
