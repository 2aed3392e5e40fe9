"""The file beside the C library that tells it how to start the worker.

Its lines are the interpreter, the own model or nothing, and then any folders to import from.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import tempokit
from vamp_tempo import descriptors

NAME = f"{descriptors.LIBRARY}.worker"
# The library runs this with `python -I -c`, and gives it the file's path and any model.
START_WORKER = """import os, runpy, sys
with open(sys.argv.pop(1), 'rb') as file:
    folders = [os.fsdecode(line) for line in file.read().split(b'\\n')[2:] if line]
sys.path[:] = folders or sys.path
runpy.run_module('vamp_tempo.worker', run_name='__main__')
"""


def content(model: str) -> bytes:
    lines = [sys.executable, model, *_import_path()]
    if broken := next((line for line in lines if "\n" in line), None):
        raise tempokit.TempoError("the plugin cannot use a path with a line break", broken)
    return b"".join(os.fsencode(line) + b"\n" for line in lines)


def own_model(folder: Path) -> str:
    """The one that an earlier install named, or nothing."""
    file = folder / NAME
    return os.fsdecode((file.read_bytes() + b"\n").split(b"\n")[1]) if file.is_file() else ""


def _import_path() -> list[str]:
    """Ours, if ``-I`` would hide a part of it, such as ``pip install --user``'s. Otherwise none."""
    homes = {Path(file).absolute().parent.parent for file in (tempokit.__file__, __file__)}
    ours = [str(Path(folder).absolute()) for folder in sys.path]
    # The first is only where this command happened to start, unless we were imported from there.
    if not sys.flags.safe_path and Path(ours[0]) not in homes:
        del ours[0]
    ask = [sys.executable, "-I", "-c", "import json, sys; print(); print(json.dumps(sys.path))"]
    answer = subprocess.run(ask, capture_output=True, check=False).stdout.splitlines()
    return [] if answer and set(ours) <= set(json.loads(answer[-1])) else ours
