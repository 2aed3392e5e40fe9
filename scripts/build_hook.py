"""Compiles the Vamp library into the wheel. Without a compiler, the wheel is built without it.

With TEMPOKIT_WHEEL set to a key of ``PLATFORMS``, Zig compiles it for that platform.
"""

import os
import platform
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The wheel's tag: its ``sys.platform``, and Zig's target.
PLATFORMS = {
    "manylinux_2_17_x86_64": ("linux", "x86_64-linux-gnu.2.17"),
    "manylinux_2_17_aarch64": ("linux", "aarch64-linux-gnu.2.17"),
    "macosx_11_0_x86_64": ("darwin", "x86_64-macos.11.0"),
    "macosx_11_0_arm64": ("darwin", "aarch64-macos.11.0"),
    "win_amd64": ("win32", "x86_64-windows-gnu"),
}


def own_tag() -> str:
    if sys.platform == "darwin":
        # Python's own may have a minor version, which pip refuses, or claim both processors.
        return f"macosx_{platform.mac_ver()[0].partition('.')[0]}_0_{platform.machine()}"
    else:
        return sysconfig.get_platform().replace("-", "_").replace(".", "_")


class VampLibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install has no copy of the package to put it in; `vamp install` compiles then.
        if version == "editable":
            return
        sys.path[:0] = [self.root, str(Path(self.root, "core"))]
        from tempokit import TempoError
        from vamp_tempo.compiler import SOURCES, ZIG, compile_library, library_file

        build_data["force_include"][str(SOURCES)] = "vamp_tempo/native"
        tag = os.environ.get("TEMPOKIT_WHEEL")
        system, target = PLATFORMS[tag] if tag else (sys.platform, "")
        self._folder = tempfile.TemporaryDirectory()
        library = Path(self._folder.name, library_file(system))
        try:
            # Stripped, since the symbols hold the paths of the machine that builds.
            compile_library(library, (), system, (*ZIG, "-target", target, "-s") if tag else ())
        except TempoError as error:
            if tag:
                raise
            self.app.display_warning(f"Building without the Vamp library: {error}")
            return
        build_data["force_include"][str(library)] = f"vamp_tempo/native/{library.name}"
        build_data["pure_python"] = False
        # The library does not link to Python, so one wheel serves every version.
        build_data["tag"] = f"py3-none-{tag or own_tag()}"
