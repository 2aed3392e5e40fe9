"""The beets plugin ``tempo``. It loads with every ``beet`` command, so it imports late."""

from __future__ import annotations

from optparse import Values
from typing import TYPE_CHECKING

from beets.library import Library
from beets.plugins import BeetsPlugin
from beets.ui import Subcommand

from beets_tempo import arguments, fields
from beets_tempo.edits import EditWatcher

if TYPE_CHECKING:
    from beets.importer import ImportSession, ImportTask

    from beets_tempo.importing import ImportHook


class TempoPlugin(BeetsPlugin):
    item_types = fields.TYPES

    def __init__(self) -> None:
        super().__init__()
        self.config.add(arguments.DEFAULTS)
        if fields.is_speed_taken():
            # beets refuses to start with two types for one name.
            self.item_types = {name: kind for name, kind in fields.TYPES.items() if name != "speed"}
        self._hook: ImportHook | None = None
        self.import_stages = [self._analyse_task]
        # Not through `register_listener`, whose listeners fail an assertion when they are called
        # within another of the same plugin, as these are whenever the import hook stores a track.
        for event, listener in EditWatcher(self._log).listeners().items():
            self.listeners[event].append(listener)
        self.register_listener("import_begin", self._begin_import)

    def commands(self) -> list[Subcommand]:
        command = arguments.subcommand()
        command.func = self._run
        return [command]

    def _run(self, lib: Library, flags: Values, query: list[str]) -> None:
        from beets_tempo.command import run

        run(lib, flags, query, self.config, self._log)

    def _begin_import(self, session: ImportSession) -> None:
        from beets_tempo.importing import ImportHook

        # Only now, so that it runs after `scrub`, which would wipe a grid.
        self.register_listener("import_task_files", self._tag_task)
        is_on = self.config["auto"].get(bool)
        self._hook = ImportHook(session.lib, self.config, self._log) if is_on else None

    def _analyse_task(self, session: ImportSession, task: ImportTask) -> None:
        if self._hook:
            self._hook.analyse(task)

    def _tag_task(self, session: ImportSession, task: ImportTask) -> None:
        if self._hook and session.config["write"].get(bool):
            self._hook.write_tags(task)
