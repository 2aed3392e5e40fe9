"""A worker process: runs the calls that its parent sends, one at a time, until the parent goes."""

import os
import pickle
import threading
import time

from tempokit.errors import TempoError

PARENT_CHECK_SECONDS = 1.0
KEPT_BYTES = 2**22


def serve() -> None:
    requests, replies = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the replies
    threading.Thread(target=_exit_with_parent, args=(os.getppid(),), daemon=True).start()
    # glibc hands free memory back to the system, only to fetch it again page by page, unless it is
    # less than twice the largest block that was ever freed.
    bytes(KEPT_BYTES)
    try:
        while True:
            function, arguments = pickle.load(requests)
            try:
                reply = function(*arguments)
            except TempoError as error:
                reply = error
            except Exception as error:
                reply = TempoError(f"internal error: {error!r}")
            pickle.dump(reply, replies)
            replies.flush()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        os._exit(0)


def _exit_with_parent(parent: int) -> None:
    """Ends even a worker that is stuck in a decoder."""
    while os.getppid() == parent:
        time.sleep(PARENT_CHECK_SECONDS)
    os._exit(1)
