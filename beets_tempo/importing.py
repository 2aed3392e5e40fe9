"""The import hook."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from beets.importer import ImportTask
from confuse import ConfigView

from beets_tempo import fields
from beets_tempo.settings import read_settings
from beets_tempo.tagger import Tagger


class ImportHook:
    def __init__(self, config: ConfigView, log: Any) -> None:
        settings = read_settings(config)
        # One executor for the whole import keeps the workers alive from album to album.
        executor = ThreadPoolExecutor(settings.workers or os.cpu_count())
        self._tagger = Tagger(settings, log, executor=executor)

    def analyse(self, task: ImportTask) -> None:
        """Before the files are copied, so it writes no tag: the paths are still the originals'."""
        try:
            self._tagger.fill(task.imported_items())
        except Exception as error:  # an exception here would abort the whole import
            self._tagger.log.error("no tempo for {}: {}", task.imported_items()[0], error)

    def write_tags(self, task: ImportTask) -> None:
        """After the files are in place. beets itself writes no tags in an as-is import."""
        for item in task.imported_items():
            if fields.is_computed(item) and self._tagger.write_tag(item, item.bpm):
                item.store()
