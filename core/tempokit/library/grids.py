"""The rules for the beat grids in files. A grid of ours is always at its song's stored tempo."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

from tempokit.beatgrid.clocks import offset_of
from tempokit.beatgrid.markers import is_at, tempos_of
from tempokit.errors import AudioError
from tempokit.library.store import Event, Song, Store
from tempokit.tags.serato import Markers, markers_in


class Need(IntEnum):
    """What a run's dealings with a song ask of its grid."""

    KEEP = 0
    REDO = 1
    # The song was changed, and one undo is to take back both.
    FOLLOW = 2


@dataclass
class Grids:
    """With ``add``, songs without a grid get one."""

    store: Store
    pretend: bool
    add: bool
    _needs: dict[Any, Need] = field(default_factory=dict)

    def note(self, song: Song, need: Need) -> None:
        if self.add or song.has_our_grid:
            self._needs[song.key] = max(need, self._needs.get(song.key, need))

    def write(self, force: bool) -> None:
        keys = []
        for key in self._needs:
            with self.store.opened(key) as song:
                if song and self._needs_beats(song, force):
                    keys.append(key)
        # Most songs have their tempo's beats in the analysis that is kept already.
        for is_held in (False, True):
            found, keys = self.store.tracked(keys, is_held) if keys else (), []
            for then, analysis in found:
                with self.store.opened(then.key) as song:
                    if not (song and self._needs_beats(song, force)):
                        continue
                    if analysis.markers and is_at(analysis.markers, song.bpm):
                        self._put(song, analysis.markers)
                    elif is_held:
                        self._leave(song, f"too few of its beats are at its tempo, {song.bpm:g}")
                    else:
                        keys.append(song.key)
        self._needs.clear()

    def _needs_beats(self, song: Song, force: bool) -> bool:
        """Any other song is dealt with here."""
        need, tag = self._needs[song.key], song.tag
        markers = [] if tag.grid is None else markers_in(tag.grid)
        if song.bpm is None and not (self.pretend and need == Need.FOLLOW):
            self._remove(song)
        elif not tag.takes_a_grid:
            self.store.report(song, Event("in a format without grids"))
        elif markers != [] and not (song.has_our_grid or (force and self.add)):
            # Named only if it may no longer fit.
            kind: Literal["left", "passed"] = "left" if need == Need.FOLLOW else "passed"
            self.store.report(song, Event("with another program's grid", kind=kind))
        elif song.has_our_grid and need == Need.KEEP and not force and is_at(markers, song.bpm):
            self.store.report(song, Event("already had a grid"))
        elif self.pretend:
            self.store.report(song, Event("would get a grid", "a grid" + _instead(song), "changed"))
        else:
            return song.obstacle() is None
        return False

    def _put(self, song: Song, markers: Markers) -> None:
        try:
            offset = offset_of(song.path, "serato")
        except AudioError as error:
            return self._leave(song, error.cause)
        moved = [(max(0.0, time + offset), beats) for time, beats in markers]
        if (text := song.tag.grid_for(moved, tempos_of(markers)[-1])) == song.tag.grid:
            return self.store.report(song, Event("already had a grid"))
        detail = f"a grid of {len(markers)} markers{_instead(song)}"
        song.put_grid(text, joins=self._needs[song.key] == Need.FOLLOW)
        return self.store.report(song, Event("given a grid", detail, "changed"))

    def _leave(self, song: Song, cause: str) -> None:
        self._remove(song)
        self.store.report(song, Event("left without our grid", cause, "left"))

    def _remove(self, song: Song) -> None:
        if song.has_our_grid:
            if not self.pretend:
                song.put_grid(None, joins=self._needs[song.key] == Need.FOLLOW)
            what = "would lose their grid" if self.pretend else "rid of their grid"
            self.store.report(song, Event(what, "no grid", "changed"))


def _instead(song: Song) -> str:
    is_theirs = song.tag.grid and markers_in(song.tag.grid) != [] and not song.has_our_grid
    return ", in place of another program's" if is_theirs else ""
