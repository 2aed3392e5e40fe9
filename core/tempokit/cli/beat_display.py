"""Show live beats: as a line for each, or as one line that moves."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from tempokit.cli.output import write_line

if TYPE_CHECKING:
    from tempokit import Beat

LINE_WIDTH = 40
# The moving line gives up its tempo after so many beats that did not come.
MISSED_BEATS = 2.5


class Lines:
    def __init__(self, form: str) -> None:
        self._form = form

    def show(self, beat: "Beat") -> None:
        if self._form == "json":
            write_line(json.dumps({name: round(value, 3) for name, value in asdict(beat).items()}))
        else:
            write_line(f"{beat.time:9.3f} s  {_text(beat)}")

    def wait(self, seconds: float) -> None:
        """The input has reached this time."""

    def close(self) -> None:
        pass


class MovingLine(Lines):
    def __init__(self) -> None:
        self._until: float | None = 0.0

    def show(self, beat: "Beat") -> None:
        self._until = beat.time + MISSED_BEATS * 60 / beat.bpm
        _draw(_text(beat))

    def wait(self, seconds: float) -> None:
        if self._until is not None and seconds >= self._until:
            self._until = None
            _draw("listening: no beat")

    def close(self) -> None:
        _draw("")


def _text(beat: "Beat") -> str:
    places = (str(place) if place == beat.number else "." for place in range(1, beat.meter + 1))
    return f"{beat.bpm:5.1f} BPM  {beat.confidence:4.0%}  {' '.join(places)}"


def _draw(text: str) -> None:
    # The cursor goes back to the start, so that a message takes the line's place.
    print(f"\r{text:{LINE_WIDTH}}", end="\r", flush=True)
