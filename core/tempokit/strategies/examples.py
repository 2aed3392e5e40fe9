"""What a strategy's fitting learns from: labels, each with the features of its audio."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tempokit.errors import LabelError
from tempokit.features.store import Features
from tempokit.strategies.base import is_audible


@dataclass(frozen=True)
class Label:
    """What is known of one audio file: a row of a label file.

    Attributes:
        path: The audio file.
        bpm: Its true tempo.
        speed: Its speed class, in the words of ``ioi`` or ``mood``.
        genre: For the breakdown of results, and for supervised templates.
        fold: Labels of one fold are held out together.
        estimate: Another tool's answer for it.
        mood_scores: Your own score for each mood word, for ``mood``.
    """

    path: str | os.PathLike[str]
    bpm: float | None = None
    speed: str | None = field(default=None, kw_only=True)
    genre: str | None = field(default=None, kw_only=True)
    fold: str | int | None = field(default=None, kw_only=True)
    estimate: float | None = field(default=None, kw_only=True)
    mood_scores: Mapping[str, float] | None = field(default=None, kw_only=True)


class Example(NamedTuple):
    label: Label
    features: Features


def audible(examples: Sequence[Example]) -> list[Example]:
    return [example for example in examples if is_audible(example.features)]


def with_tempo(examples: Sequence[Example], fewest: int) -> list[tuple[Example, float]]:
    """The examples that a tempo can be learned from, each with its tempo."""
    usable = [(example, example.label.bpm) for example in audible(examples) if example.label.bpm]
    require(len(usable), fewest, "a tempo")
    return usable


def require(count: int, fewest: int, label: str) -> None:
    if count < fewest:
        raise LabelError(
            f"too few examples: {count} with {label} and usable audio, and {fewest} are needed"
        )
