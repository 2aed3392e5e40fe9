"""The beets plugin ``tempo``. It loads with every ``beet`` command, so it imports late."""

from __future__ import annotations

from optparse import Values
from typing import TYPE_CHECKING, Any

from beets.library import Library
from beets.plugins import BeetsPlugin
from beets.ui import Subcommand

from beets_tempo import arguments, fields

if TYPE_CHECKING:
    from beets.importer import ImportSession, ImportTask

    from beets_tempo.importing import ImportHook


class TempoPlugin(BeetsPlugin):
    item_types = fields.TYPES

    def __init__(self) -> None:
        super().__init__()
        self.config.add(arguments.DEFAULTS)
        self._hook: ImportHook | None = None
        self.import_stages = [self._analyse_task]
        self.register_listener("library_opened", fields.watch_edits)
        self.register_listener("import_begin", self._begin_import)
        self.register_listener("import_task_files", self._tag_task)

    def commands(self) -> list[Subcommand]:
        command = arguments.subcommand()
        command.func = self._run
        return [command]

    def _run(self, lib: Library, flags: Values, query: list[str]) -> None:
        from beets_tempo.command import run

        run(lib, flags, query, self.config, self._log)

    def _begin_import(self, **_: Any) -> None:
        from beets_tempo.importing import ImportHook

        self._hook = ImportHook(self.config, self._log) if self.config["auto"].get(bool) else None

    def _analyse_task(self, session: ImportSession, task: ImportTask) -> None:
        if self._hook:
            self._hook.analyse(task)

    def _tag_task(self, session: ImportSession, task: ImportTask) -> None:
        if self._hook and session.config["write"].get(bool):
            self._hook.write_tags(task)
