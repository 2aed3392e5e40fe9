"""Compile the C library. The wheel's build calls this, and so does an install from a checkout."""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from tempokit import TempoError
from vamp_tempo import descriptors, generated

LIBRARY_FILE = descriptors.LIBRARY + (".dylib" if sys.platform == "darwin" else ".so")
NATIVE = Path(__file__).parent / "native"
# A wheel carries the sources beside the library; in a checkout they have their own folder.
SOURCES = NATIVE if NATIVE.is_dir() else Path(__file__).parent.parent / "plugins" / "vamp"
FLAGS = ("-std=c11", "-O2", "-Wall", "-Wextra", "-shared", "-fPIC", "-fvisibility=hidden")


def compile_library(target: Path, extra_flags: Sequence[str] = ()) -> None:
    if sys.platform == "win32":
        raise TempoError("the Vamp plugin does not support Windows yet")
    compiler = shlex.split(os.environ.get("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "descriptors.h").write_text(generated.c_header())
        sources = sorted(map(str, SOURCES.glob("*.c")))
        command = [*compiler, *FLAGS, *extra_flags, f"-I{SOURCES}", f"-I{folder}", *sources]
        try:
            done = subprocess.run(
                [*command, "-o", str(target), "-ldl"], capture_output=True, text=True
            )
        except OSError:
            raise TempoError(
                f"the Vamp library needs a C compiler, and {compiler[0]!r} was not found; install "
                "one (gcc, clang, or Xcode's command line tools) and run 'tempokit vamp install'"
            ) from None
    if done.returncode:
        raise TempoError(f"the C compiler failed to build the Vamp library: {done.stderr.strip()}")
