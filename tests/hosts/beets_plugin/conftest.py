import pytest

from beets_library import BeetsLibrary


@pytest.fixture
def library(tmp_path):
    return BeetsLibrary(tmp_path)
