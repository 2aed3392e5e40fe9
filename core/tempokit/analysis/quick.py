"""Estimate from a few excerpts of a file, and read more of them until one tempo leads."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from tempokit.analysis.pipeline import Pipeline, genre_of
from tempokit.audio.files import AudioFile
from tempokit.audio.lengths import falls_short
from tempokit.features.store import extract
from tempokit.result import Estimate, speed_of
from tempokit.strategies.excerpts import PLACES, Vote, pooled, until_settled

# The first two settle most songs, so they are the shortest.
EXCERPT_SECONDS = (7.0, 7.0, *[10.0] * (len(PLACES) - 2))
# Seeking saves too little in anything shorter.
MIN_SECONDS = 84.0
# Excerpts are wasted if all must be read in the end, so they cover at most this share.
MAX_SHARE = 1 / 3


def estimate_quickly(pipeline: Pipeline, path: str, given: float | None) -> Estimate:
    """Falls back to the whole recording if the excerpts disagree, stay close or are damaged."""
    results: list[Estimate] = []
    with AudioFile(path) as file:
        duration = file.seekable_duration() or 0.0
        genre = genre_of(pipeline.genre, file)
        most = sum(total <= MAX_SHARE * duration for total in accumulate(EXCERPT_SECONDS))

        def votes() -> Iterator[Vote]:
            for seconds, place in zip(EXCERPT_SECONDS[:most], PLACES, strict=False):
                blocks = file.excerpt(place * duration - seconds / 2, seconds)
                features = replace(extract(blocks, pipeline.needs), is_excerpt=True, genre=genre)
                if file.warnings or falls_short(features.duration, seconds):
                    return
                results.append(pipeline.conclude(features, given))
                yield results[-1].candidates

        settled = until_settled(votes(), most) if duration >= MIN_SECONDS else None
    if not settled:
        return pipeline.run(path, given=given)
    bpm, confidence = (candidates := pooled(settled))[0]
    nearest = min(results, key=lambda result: abs((result.bpm or 0) - bpm))
    # Some strategies have a speed class of their own, which does not follow from the tempo.
    speed = speed_of(bpm) if nearest.speed == speed_of(nearest.bpm or 0) else nearest.speed
    # A few excerpts cannot tell whether the rest is steady.
    found = replace(nearest, duration=duration, speed=speed, steady=None)
    return replace(found, bpm=bpm, confidence=confidence, candidates=candidates)
