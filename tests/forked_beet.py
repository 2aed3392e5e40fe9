"""The real ``beet``, each run in a fork of a process that has already imported beets.

That saves most of the time that a short command takes. Nothing else is shared between runs.
"""

import atexit
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path


@cache
def _server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    server = subprocess.Popen([sys.executable, __file__], text=True, **pipes)
    atexit.register(server.communicate)
    return server


def beet(folder, arguments, status=0):
    print(json.dumps([str(folder), list(map(str, arguments))]), file=_server().stdin, flush=True)
    code = int(_server().stdout.readline())
    out, err = (Path(folder, name).read_text(errors="replace") for name in ("stdout", "stderr"))
    assert status in (None, code), out + err
    assert "Traceback" not in err
    return subprocess.CompletedProcess(arguments, code, out, err)


def _serve():
    import beets.importer
    import beets.ui.commands

    assert not beets.config._materialized
    for line in sys.stdin:
        folder, arguments = json.loads(line)
        if child := os.fork():
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
            continue
        os.environ["BEETSDIR"] = folder
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for number, name in enumerate(("stdout", "stderr"), 1):
            os.dup2(os.open(Path(folder, name), os.O_WRONLY | os.O_CREAT | os.O_TRUNC), number)
        sys.exit(beets.ui.main(arguments))


if __name__ == "__main__":
    _serve()
