from pathlib import Path

import serato


def paths(library):
    return [Path(line) for line in library.beet("ls", "-p").stdout.splitlines()]


def test_an_import_writes_grids_into_the_copies_alone(library):
    originals = [library.track(f"a{suffix}") for suffix in (".mp3", ".flac", ".m4a")]
    before = [path.read_bytes() for path in originals]
    library.configure(grid=True, range="90-170")
    library.beet("import", library.inbox)
    library.beet("modify", "-y", "comments=new")
    assert [serato.bpm_in(path) for path in paths(library)] == [124] * 3
    assert [path.read_bytes() for path in originals] == before
    assert "3 already had a grid" in library.beet("tempo").stderr


def test_the_grid_follows_the_tempo_and_is_undone_with_it(library):
    path = library.track("a.flac", bpm=124)
    library.add_in_place(range="90-170")
    assert "give --write" in library.beet("tempo", "--grid", "-W", status=1).stderr
    library.beet("tempo", "--grid")
    library.beet("tempo", "--scale", "1/2")
    assert (library.tags(), serato.bpm_in(path)) == ({"a.flac": 62}, 62)
    assert "give --write" in library.beet("tempo", "--undo", "-W").stderr
    library.beet("tempo", "--undo")
    assert (library.tags(), serato.bpm_in(path)) == ({"a.flac": 124}, 124)
    library.beet("tempo", "--undo")
    assert (library.items(), serato.bpm_in(path)) == ({"a.flac": {"bpm": 124}}, None)


def test_only_force_replaces_another_programs_grid(library):
    path = serato.as_serato_would(library.track("a.mp3", bpm=62), serato.THEIR_GRID)
    before = path.read_bytes()
    library.add_in_place(range="90-170", grid=True)
    assert "1 with another program's grid" in library.beet("tempo").stderr
    library.beet("tempo", "--force")
    assert serato.bpm_in(path) == 124
    library.beet("tempo", "--undo")
    assert path.read_bytes() == before


def test_scrub_leaves_the_grid_though_it_comes_after_the_plugin(library):
    library.track("a.mp3")
    library.configure(others={"scrub": {}}, grid=True, range="90-170")
    library.beet("import", library.inbox)
    assert [serato.bpm_in(path) for path in paths(library)] == [124]
