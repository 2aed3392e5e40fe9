"""The import hook."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import beets
from beets.importer import ImportTask
from beets.library import Library
from confuse import ConfigView

from beets_tempo import fields
from beets_tempo.settings import read_settings
from beets_tempo.store import TrackStore


class ImportHook:
    def __init__(self, lib: Library, config: ConfigView, log: Any) -> None:
        settings = read_settings(config)
        settings = replace(
            settings, grid=settings.grid and beets.config["import"]["write"].get(bool)
        )
        # One executor for the whole import keeps the workers alive from album to album.
        executor = ThreadPoolExecutor(settings.workers or os.cpu_count())
        self._store = TrackStore(lib, settings, log, executor=executor)

    def analyse(self, task: ImportTask) -> None:
        """Before the files are copied, so it writes no tag: the paths are still the originals'."""
        items = task.imported_items()
        if "bpm" in beets.config["import"]["set_fields"]:
            # What this very import sets goes before `force` in the configuration.
            items = [item for item in items if not fields.has_tempo(item)]
        try:
            store = replace(self._store, items=items, is_filling=not self._store.settings.force)
            store.librarian.fill(store.settings.force)
        except Exception as error:  # an exception here would abort the whole import
            self._store.log.error("no tempo for {}: {}", task.imported_items()[0], error)

    def write_tags(self, task: ImportTask) -> None:
        """After the files are in place. beets itself writes no tags in an as-is import."""
        store = replace(self._store, items=task.imported_items())
        for track in store.tracks():
            if track.owner == "ours":
                store.catch_up(track.item)
            store.librarian.include(track)
        try:
            store.librarian.write_grids(store.settings.force)
        except Exception as error:
            store.log.error("no grid for {}: {}", task.imported_items()[0], error)
