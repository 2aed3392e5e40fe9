"""Compiles the Vamp library into the wheel. Without a compiler, the wheel is built without it."""

import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class VampLibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install has no copy of the package to put it in; `vamp install` compiles then.
        if version == "editable":
            return
        sys.path[:0] = [self.root, str(Path(self.root, "core"))]
        from tempokit import TempoError
        from vamp_tempo.compiler import LIBRARY_FILE, SOURCES, compile_library

        build_data["force_include"][str(SOURCES)] = "vamp_tempo/native"
        self._folder = tempfile.TemporaryDirectory()
        library = Path(self._folder.name, LIBRARY_FILE)
        try:
            compile_library(library)
        except TempoError as error:
            self.app.display_warning(f"Building without the Vamp library: {error}")
            return
        build_data["force_include"][str(library)] = f"vamp_tempo/native/{LIBRARY_FILE}"
        build_data["pure_python"] = False
        # The library does not link to Python, so one wheel serves every version.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = f"py3-none-{platform}"
