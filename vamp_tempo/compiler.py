"""Compile the C library. The wheel's build calls this, and so does an install from a checkout."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from tempokit import TempoError
from vamp_tempo import descriptors, generated

NATIVE = Path(__file__).parent / "native"
# A wheel carries the sources beside the library; in a checkout they have their own folder.
SOURCES = NATIVE if NATIVE.is_dir() else Path(__file__).parent.parent / "plugins" / "vamp"
FLAGS = ("-std=c11", "-O2", "-Wall", "-Wextra", "-shared", "-fPIC", "-fvisibility=hidden")
ZIG = (sys.executable, "-m", "ziglang", "cc")


def library_file(system: str = sys.platform) -> str:
    return descriptors.LIBRARY + {"darwin": ".dylib", "win32": ".dll"}.get(system, ".so")


def compile_library(
    target: Path,
    extra_flags: Sequence[str] = (),
    system: str = sys.platform,
    compiler: Sequence[str] = (),
) -> None:
    """For another ``system``, give a cross ``compiler``."""
    compiler = compiler or _own_compiler()
    is_windows = system == "win32"
    names = ("feature_lists.c", "plugin.c", "worker.c", "windows.c" if is_windows else "posix.c")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "descriptors.h").write_text(generated.c_header(), encoding="utf-8")
        command = [*compiler, *FLAGS, *extra_flags, f"-I{SOURCES}", f"-I{folder}"]
        command += [*(str(SOURCES / name) for name in names), "-o", str(target)]
        command += ["-ldl"] * (not is_windows)
        command += [f"-Wl,-install_name,@rpath/{target.name}"] * (system == "darwin")
        try:
            done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        except OSError:
            raise TempoError(
                f"the Vamp library needs a C compiler, and {compiler[0]!r} was not found; "
                "run 'pip install ziglang', which is one, and then 'tempokit vamp install'"
            ) from None
    if done.returncode:
        raise TempoError(f"the C compiler failed to build the Vamp library: {done.stderr.strip()}")


def _own_compiler() -> Sequence[str]:
    if named := os.environ.get("CC"):
        return shlex.split(named, posix=sys.platform != "win32")
    # macOS has a `cc` even without a compiler.
    has_cc = sys.platform != "darwin" and shutil.which("cc")
    return ZIG if find_spec("ziglang") and not has_cc else ("cc",)
