import pytest

from support import cli


@pytest.fixture(scope="session")
def vamp_folder(tmp_path_factory):
    """Also sets VAMP_PATH, which the Python host reads only once."""
    folder = tmp_path_factory.mktemp("vamp")
    cli("vamp", "install", "--dir", folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VAMP_PATH", str(folder))
        yield folder
