"""Helpers that tests of several parts share."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import music
import tempokit
from tempokit.analysis.pipeline import read_features

ROOT = Path(__file__).parent.parent
CORPUS = Path(os.environ.get("TEMPOKIT_CORPUS", ROOT.parent / "shared" / "corpus"))
TEMPOKIT = (sys.executable, "-m", "tempokit")

needs_corpus = pytest.mark.skipif(
    not (CORPUS / "tempo.csv").exists(), reason="no corpus; set TEMPOKIT_CORPUS to its folder"
)


def require_host(present, name):
    """Skips without the host, except in CI, which installs every host."""
    if not present:
        (pytest.fail if os.environ.get("TEMPOKIT_REQUIRE_HOSTS") else pytest.skip)(
            f"{name} is not installed"
        )


def run(*command, status=0, **options):
    done = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=120,
        **options,
    )
    assert status in (None, done.returncode), done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def heed_ctrl_c():
    """For ``preexec_fn``, since the tests' runner may ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def cli(*arguments, **options):
    return run(*TEMPOKIT, *arguments, **options)


def records(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def estimate(samples, **options):
    return tempokit.estimate(samples, sample_rate=music.RATE, **options)


def features_of(samples, *wanted):
    return read_features(samples, music.RATE, wanted)[0]


def children_of(pid):
    listed = run("ps", "-A", "-o", "pid=,ppid=,args=").stdout.splitlines()
    rows = [line.split(None, 2) for line in listed]
    return [int(row[0]) for row in rows if int(row[1]) == pid and not row[2].startswith("ps ")]


def random(*shape):
    return np.random.default_rng(0).exponential(size=shape).astype(np.float32)


def in_pieces(feature, power, size=37):
    reducer = feature.make_reducer()
    return np.concatenate([reducer(power[i : i + size]) for i in range(0, len(power), size)])


def assert_most(passed, share=0.8):
    """For learned weights: any model may miss a few of the named cases, and none many."""
    missed = [name for name, is_right in passed.items() if not is_right]
    assert len(missed) <= (1 - share) * len(passed) + 1e-9, f"missed {missed}"
