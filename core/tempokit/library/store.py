"""What the policy needs from the place where a host keeps its tempos."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from tempokit.library.analyses import Analysis
from tempokit.ratios import TOLERANCE
from tempokit.tags.tempo_tag import TempoTag

Owner = Literal["other", "ours", "user"]
# "meter" as the user spelled it, and "downbeat" in seconds.
Bars = Mapping[str, Any]


def owner_of(bpm: float | None, last_owner: Owner | None, is_unchanged: bool) -> Owner:
    """Whose a tempo is, from whose it was when we last stored one. A change is the user's.

    The lack of a tempo is the user's only if they said so.
    """
    if bpm is None:
        return "user" if last_owner == "user" and is_unchanged else "other"
    if last_owner in ("ours", "user"):
        return last_owner if is_unchanged else "user"
    return "other"


def range_around(bpm: float) -> tuple[float, float]:
    """What a stored tempo allows, since a tag is rounded and a band drifts."""
    return bpm * (1 - TOLERANCE), bpm * (1 + TOLERANCE)


@dataclass(frozen=True)
class Said:
    """What the user says of a song. A ``bpm`` of 0 is no tempo, and None leaves the tempo alone.

    ``bars`` may have a ``"meter"`` and a ``"downbeat"``. None for either takes it back.
    """

    bpm: float | None = None
    bars: Bars = field(default_factory=dict)


@dataclass(frozen=True)
class Edit:
    """A change that is ready to be made."""

    summary: str
    make: Callable[[], None]


@dataclass(frozen=True)
class Event:
    """What became of a song. ``what`` fits after a number, as in "3 mended"."""

    what: str
    detail: str = ""
    kind: Literal["passed", "left", "listed", "changed"] = "passed"


class Song(Protocol):
    """One song as its store has it now. ``bpm`` is None unless it counts as a tempo."""

    @property
    def key(self) -> Hashable:
        """It must pickle."""

    @property
    def path(self) -> str: ...

    @property
    def bpm(self) -> float | None: ...

    @property
    def owner(self) -> Owner: ...

    @property
    def bars(self) -> Bars: ...

    @property
    def seconds(self) -> float | None:
        """Its length, if that can be told without decoding."""

    @property
    def tag(self) -> TempoTag: ...

    @property
    def has_our_grid(self) -> bool:
        """Whether its file has a grid, and that is the one that we last wrote."""

    def put_grid(self, text: str | None, joins: bool) -> None:
        """Write a grid, or remove it. With ``joins``, one undo takes back the last change too."""

    def holds(self, bpm: float) -> bool:
        """Whether storing this tempo, or 0 for none, would leave the same number."""

    def obstacle(self) -> Event | None:
        """Why only force may change it."""

    def computing(self, analysis: Analysis, joins: bool) -> Edit | None:
        """None if nothing would change. With ``joins``, one undo takes back the last change too."""

    def saying(self, bpm: float | None, bars: Bars) -> Edit:
        """``bpm`` is as in ``Said``, and ``bars`` replace the song's."""

    def undoing(self) -> Edit | Event | None:
        """An event if the song was changed since, and None if there is nothing to take back."""


class Store(Protocol):
    """A host's songs. A ``Librarian`` reaches each by its key, and reports what became of it."""

    def opened(self, key: Any) -> AbstractContextManager[Song | None]:
        """The song, to change. A failure is reported, and ends only this song's turn."""

    def analysed(self, is_wanted: Callable[[Song], bool]) -> Iterator[tuple[Song, Analysis]]:
        """Each wanted song that has a pulse, as soon as its result is in. Others are reported."""

    def tracked(self, keys: Sequence[Any], is_held: bool) -> Iterator[tuple[Song, Analysis]]:
        """With markers that follow each song's bars, and if it ``is_held``, its tempo."""

    def report(self, song: Song | None, event: Event) -> None:
        """Without a song, the event is only counted."""
