import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from pytest import approx

import music
from sequences import song


def label(library, row, columns="path,bpm"):
    (library.folder / "labels.csv").write_text(f"{columns}\n{row}")
    return library.beet("tempo", "--labels", library.folder / "labels.csv")


def test_a_folder_that_was_moved_and_imported_again_keeps_tempo_and_undo(library):
    path = library.track("a.flac", bpm=81)
    library.add_in_place()
    label(library, f"{path},62")
    library.beet("import", "-A", shutil.move(library.inbox, library.folder / "moved"))
    library.beet("update", "-M")
    assert "1 track: 1 set by you" in library.beet("tempo", "--fix").stderr
    library.beet("tempo", "--undo")
    assert (library.items(), library.tags()) == ({"a.flac": {"bpm": 81}}, {"a.flac": 81})


def test_another_song_in_a_known_place_is_new_to_a_reimport(library):
    library.track("a.flac")
    library.add_in_place(auto=False)
    library.beet("modify", "-y", "bpm=82")
    library.track("a.flac", music.loop(124, 9), bpm=62)
    library.beet("import", "-A", library.inbox)
    assert library.items() == {"a.flac": {"bpm": 62}}


def test_check_and_fix_share_one_analysis(library):
    library.track("a.flac", bpm=62)
    library.add_in_place()
    library.beet("tempo", "--check")
    with closing(sqlite3.connect(library.folder / "tempo-analyses.sqlite3")) as kept, kept:
        kept.execute("UPDATE analyses SET result = json_set(result, '$.candidates[0][0]', 124.75)")
    assert "62 -> 124.75 BPM" in library.beet("tempo", "--fix").stderr


def test_refresh_redoes_only_the_plugins_own(library):
    for name, bpm in {"ours.flac": 0, "typed.flac": 0, "other.flac": 62}.items():
        library.track(name, bpm=bpm)
    library.add_in_place(range="50-70")
    library.beet("tempo")
    library.beet("modify", "-y", "title:typed", "bpm=63")
    library.configure(range="90-170", force=True)
    assert "1 refreshed" in library.beet("tempo", "--refresh").stderr
    assert library.tags() == {"ours.flac": 124, "typed.flac": 63, "other.flac": 62}


def test_no_tempo_is_kept_until_it_is_undone(library):
    path = library.track("talk.flac", bpm=124)
    library.add_in_place()
    label(library, f"{path},none")
    library.beet("import", "-A", library.inbox)
    for flags in ((), ("--fix",), ("--refresh",)):
        assert "1 set by you" in library.beet("tempo", *flags).stderr
    assert library.bpms() == library.tags() == {"talk.flac": 0}
    library.beet("tempo", "--undo")
    assert (library.items(), library.tags()) == ({"talk.flac": {"bpm": 124}}, {"talk.flac": 124})


def test_the_users_bars_outlast_a_new_analysis(library):
    def bars():
        [fields] = library.items().values()
        return [float(fields[name]) for name in ("bpm_meter", "bpm_first_downbeat")]

    path = library.track("a.flac", 0.3 * song(120, 12, 4).astype(np.float32))
    library.add_in_place(range="90-170")
    library.beet("tempo")
    before = library.items()
    label(library, f"{path},3,2.5", "path,meter,downbeat")
    assert bars() == [3, approx(1, abs=0.02)]
    library.beet("tempo", "--undo")
    assert library.items() == before
    label(library, f"{path},3,2.5", "path,meter,downbeat")
    assert "1 refreshed" in library.beet("tempo", "--refresh").stderr
    assert bars() == [3, approx(1, abs=0.02)]


def test_the_users_meter_outlasts_any_change_of_tempo(library):
    path = library.track("a.flac", bpm=124)
    library.add_in_place()
    label(library, f"{path},3", "path,meter")
    library.beet("modify", "-y", "bpm=93")
    assert library.items()["a.flac"]["bpm_meter"] == "3"
    label(library, f"{path},none")
    assert library.items()["a.flac"]["bpm_meter"] == "3"


@pytest.mark.parametrize("duplicates", ["keep", "remove"])
def test_importing_the_untouched_original_again_is_no_edit(library, duplicates):
    library.track("a.flac", bpm=248)
    library.configure({"duplicate_action": duplicates})
    library.beet("import", library.inbox)
    library.beet("tempo", "--scale", "1/3")
    library.beet("import", library.inbox)
    assert "1 set by you" in library.beet("tempo", "--fix").stderr
    assert library.beet("ls", "-f", "$bpm").stdout.split().count("83") == 1


def test_a_label_follows_audio_that_changed_in_its_place(library):
    path = library.track("a.flac")
    library.add_in_place()
    library.beet("tempo")
    library.track("a.flac", music.loop(124, 9), bpm=124)
    label(library, f"{path},62")
    library.beet("import", "-A", shutil.move(library.inbox, library.folder / "moved"))
    assert "1 set by you" in library.beet("tempo", "--fix", "path::moved").stderr


def test_no_tempo_does_not_pass_to_another_song_in_its_place(library):
    path = library.track("a.flac")
    library.add_in_place()
    label(library, f"{path},none")
    os.utime(library.track("a.flac", music.loop(124, 9)), (2**31, 2**31))
    library.beet("update", "-M")
    assert library.items() == {"a.flac": {"bpm": 0}}


def test_any_run_gives_an_older_tempo_of_the_users_its_fingerprint(library):
    library.track("a.flac", bpm=124)
    library.add_in_place()
    library.beet("tempo", "--scale", "2")
    before = library.items()
    library.beet("modify", "-yW", "bpm_audio!")
    library.beet("tempo", "--check")
    assert library.items() == before


@pytest.mark.parametrize("second", [62, 83])
def test_files_that_swap_their_names_keep_what_was_said(library, second):
    paths = [library.track(f"{n}.flac", music.loop(124, n), bpm=124) for n in (5, 6)]
    library.add_in_place()
    label(library, f"{paths[0]},62,3\n{paths[1]},{second},5", "path,bpm,meter")
    before = library.items()
    for path, data in zip(paths, [each.read_bytes() for each in paths[::-1]], strict=True):
        path.write_bytes(data)
        os.utime(path, (2**31, 2**31))
    library.beet("update", "-M")
    assert "2 set by you" in library.beet("tempo", "--fix").stderr
    assert library.items() == before
    library.beet("tempo", "--undo")
    assert set(library.tags().values()) == {124}
