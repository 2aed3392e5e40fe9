"""``beet tempo`` reads the library a page at a time, and finds what ``beet ls`` finds."""

import re

import pytest
from beets.library import Item, Library

from beets_library import BeetsLibrary

COUNTS_LOADS = """
from beets.library import Item
from beets.plugins import BeetsPlugin

class LoadsPlugin(BeetsPlugin):
    pass

create = Item.__init__
Item.__init__ = lambda *arguments, **values: print("loaded") or create(*arguments, **values)
"""


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    library = BeetsLibrary(tmp_path_factory.mktemp("large"))
    lib = Library(library.folder / "library.db", str(library.folder / "music"))
    with lib.transaction():
        for album in range(5):
            items = [
                Item(title=f"t{n}", path=f"{library.folder}/music/{album}/{n}.mp3", bpm=60 + n)
                for n in range(50 * album, 50 * album + 50)
            ]
            for item in items[::3]:
                item.mood = "calm"
            lib.add_album(items)
        lib.get_item(101).remove()
    return library


@pytest.mark.parametrize(
    "query",
    [
        "",
        "bpm:150..170",
        "mood:calm",
        "t24 , mood:calm ^bpm:..200",
        "^artpath::x t1",
        "path:{}/music/2",
    ],
)
def test_the_same_tracks(large, query):
    words = query.format(large.folder).split()
    listed = large.beet("ls", "-f", "$title", *words).stdout.split()
    assert listed
    assert sorted(re.findall(r"(t\d+): already", large.beet("tempo", *words).stderr)) == sorted(
        listed
    )


def test_an_order_that_is_asked_for_and_a_wrong_query(large):
    found = re.findall(r"(t\d+): already", large.beet("tempo", "bpm:..62", "bpm-").stderr)
    assert found == ["t2", "t1", "t0"]
    assert "invalid query" in large.beet("tempo", "bpm:fast", status=1).stderr


def test_each_track_is_loaded_once(large):
    (large.folder / "loads.py").write_text(COUNTS_LOADS)
    large.configure(others={"loads": {}})
    try:
        result = large.beet("tempo", "-q")
    finally:
        large.configure()
    assert "249 tracks: 249 already had a tempo" in result.stderr
    assert result.stdout.count("loaded") == 249
