"""Work that fails as a decoder can. Workers import it by name."""

import os
import signal
import time


def work(path, name):
    if name == "crash":
        os.kill(os.getpid(), signal.SIGSEGV)
    if name == "hang":
        time.sleep(600)
    if name == "ctrl-z":
        os.kill(os.getppid(), signal.SIGSTOP)
        time.sleep(3.5)
        os.kill(os.getppid(), signal.SIGCONT)
        time.sleep(0.1)
    if name == "bug":
        raise KeyError("bug")
    print("noise on stdout", flush=True)
    return os.getpid(), os.environ["OPENBLAS_NUM_THREADS"]
