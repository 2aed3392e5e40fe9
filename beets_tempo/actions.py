"""``--scale``, ``--review`` and ``--labels``: from the user's words to the core's policy."""

import os
from fractions import Fraction

from beets import ui

import tempokit
from beets_tempo import fields
from beets_tempo.store import TrackStore
from beets_tempo.track import Track
from tempokit.library import Event, Said, Song


def scale(store: TrackStore, factor: Fraction) -> None:
    for track in store.tracks():
        known, bpm = fields.own(track.item, fields.EXACT), track.bpm or 0
        scaled = float(
            (known if isinstance(known, float) and abs(known - bpm) < 1 else bpm) * factor
        )
        if not bpm:
            store.report(track, Event("without a tempo", kind="left"))
        elif not tempokit.is_tempo(scaled):
            store.report(track, Event("left", f"{scaled:g} is no tempo", "left"))
        else:
            store.librarian.label(track.key, Said(scaled), "scaled")


def review(store: TrackStore, page: str, below: float) -> None:
    def why_not(track: Song) -> str | None:
        assert isinstance(track, Track)
        confidence = fields.own(track.item, fields.CONFIDENCE) if track.owner == "ours" else None
        is_sure = isinstance(confidence, float) and below <= confidence and below < 1
        return "stored with enough confidence" if is_sure else None

    if store.pretend:
        count = sum(track.owner != "user" and not why_not(track) for track in store.tracks())
        ui.print_(f"{count} tracks would be analysed for {page}")
        return
    tracks, workers = store.librarian.doubts(why_not), store.settings.workers
    written = tempokit.write_review(
        page, tracks, below=below, command="beet tempo --labels", workers=workers
    )
    for problem in written.problems:
        store.complain(problem)
    outcome = f"Wrote {page}" if written.listed else "No page written"
    ui.print_(f"{outcome}: {written.summary}.")


def apply_labels(store: TrackStore, labels: str) -> None:
    said = labelled(store, labels)
    unmatched = dict.fromkeys(said)
    for track in store.tracks():
        if (path := os.path.realpath(track.path)) in said:
            unmatched.pop(path, None)
            store.librarian.label(track.key, said[path])
    if unmatched:
        count = f"{len(unmatched)} of {len(said)} labels"
        store.complain(f"no matching track for {count}, such as {next(iter(unmatched))}")


def labelled(store: TrackStore, labels: str) -> dict[str, Said]:
    said, problems = tempokit.read_said(labels)
    for problem in problems:
        store.complain(problem)
    if not said:
        raise tempokit.LabelError("it holds no tempo that can be used", labels)
    return said
