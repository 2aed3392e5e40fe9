from importlib.util import find_spec

import pytest

import music
from support import require_host


@pytest.fixture(autouse=True)
def essentia():
    require_host(find_spec("essentia"), "Essentia")
    import essentia.standard
    import essentia.streaming

    return essentia


@pytest.fixture(scope="session")
def signal():
    return music.loop(124, 15, rate=44100)
