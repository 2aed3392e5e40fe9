import os
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from support import ROOT, require_host, run


def test_the_numpy_network_computes_what_was_trained():
    require_host(find_spec("torch"), "PyTorch, of the group `twin`,")
    # In a process of its own, because PyTorch changes the threads and the rounding of its host.
    script = Path(__file__).with_name("twin_networks.py")
    done = run(sys.executable, script, env=os.environ | {"PYTHONPATH": str(ROOT / "tests")})
    differences = [float(word) for word in done.stdout.split()]
    assert differences == pytest.approx([0] * 12, abs=1e-3)
