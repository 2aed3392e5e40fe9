"""A recording's beats as every format needs them: plain numbers, on the file's clock."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import median

from tempokit.result import Estimate, Section

# A wait of this many beats is a silence. So is a shorter one that falls below a DAW's 20 BPM.
SILENT_BEATS, FEWEST_SILENT_BEATS, SLOWEST_BEAT_SECONDS = 2.5, 1.5, 3.0
# A beat that is shorter than this share of its section's was cut short, by a join or by an odd bar.
MIN_BEAT_SHARE = 0.56


@dataclass(frozen=True)
class BeatGrid:
    """``path`` is the name that the user gave, and ``source`` the file that holds the audio.

    ``numbers`` has each beat's place in its bar. The analysis covered ``start`` to ``end``.
    """

    path: str
    source: str
    estimate: Estimate
    beats: tuple[float, ...] = ()
    numbers: tuple[int, ...] = ()
    meter: int | None = None
    sections: tuple[Section, ...] = ()
    start: float = 0.0
    reaches_the_end: bool = True
    is_stated_compound: bool = False

    @classmethod
    def of(
        cls, path: str, source: str, estimate: Estimate, start: float, duration: float | None
    ) -> "BeatGrid":
        """``start`` and ``duration`` are those that were asked for."""
        timeline = estimate.timeline
        assert timeline is not None
        beats, numbers = tuple(timeline.beats.tolist()), tuple(timeline.beat_numbers.tolist())
        bars = beats, numbers, timeline.meter, timeline.sections
        return cls(path, source, estimate, *bars, start, reaches_the_end=duration is None)

    def later_by(self, seconds: float) -> "BeatGrid":
        """On the clock of a program that hears the file so much later."""
        beats = tuple(max(0.0, time + seconds) for time in self.beats)
        sections = tuple(
            each._replace(start=each.start + seconds, end=each.end + seconds)
            for each in self.sections
        )
        return replace(self, beats=beats, sections=sections, start=max(0.0, self.start + seconds))

    @property
    def end(self) -> float:
        return self.start + self.estimate.duration

    @property
    def is_compound(self) -> bool:
        """Whether each beat is known to divide in three."""
        return self.is_stated_compound or self.estimate.meter_template == "23"

    @property
    def usual_bpm(self) -> float | None:
        """By the median wait between the beats."""
        waits = [later - earlier for earlier, later in pairwise(self.beats)]
        return 60 / median(waits) if waits else None

    @property
    def downbeats(self) -> list[float]:
        return [time for time, number in zip(self.beats, self.numbers, strict=True) if number == 1]

    @property
    def bars(self) -> list[int]:
        """Each beat's bar, from 1. A pickup is in bar 0."""
        return list(accumulate(int(number == 1) for number in self.numbers))

    @cached_property
    def meters(self) -> list[int]:
        """Each beat's meter. A lone short bar, such as the last, keeps the one before it."""
        numbers = self.numbers
        stops = [at for at in range(1, len(numbers)) if numbers[at] != numbers[at - 1] + 1]
        runs = list(pairwise([0, *stops, len(numbers)])) if numbers else []
        highest = [numbers[stop - 1] for _, stop in runs]
        meter, meters = self.meter or 1, []
        for (first, stop), own, following in zip(runs, highest, [*highest[1:], 0], strict=False):
            if own > meter or own == following > 1:
                meter = own
            meters += [meter] * (stop - first)
        return meters

    @cached_property
    def periods(self) -> list[float]:
        """For each beat, the length of a beat at its section's tempo."""
        joins = [section.start for section in self.sections[1:]]
        return [60 / self.sections[bisect_right(joins, time)].bpm for time in self.beats]


def is_silence(seconds: float, period: float) -> bool:
    """Whether so long a wait between two beats is no tempo."""
    longest = min(SILENT_BEATS * period, SLOWEST_BEAT_SECONDS)
    return seconds > max(FEWEST_SILENT_BEATS * period, longest)


def is_cut_short(seconds: float, period: float) -> bool:
    return seconds < MIN_BEAT_SHARE * period
