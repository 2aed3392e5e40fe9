import sys

import numpy as np
import pytest
from mediafile import MediaFile
from pytest import approx

import music
from beets_library import FORMATS
from support import run

MODES = {
    "copy": {"copy": True},
    "move": {"move": True},
    "link": {"copy": False, "link": True},
    "hardlink": {"copy": False, "hardlink": True},
    "in place": {"copy": False},
}


def test_every_format_gets_its_tempo_and_the_originals_stay_as_they_were(library):
    originals = {path: path.read_bytes() for path in (library.track(f"a{end}") for end in FORMATS)}
    library.beet("import", "-A", library.inbox)
    assert library.bpms() == library.tags() == {path.name: 124 for path in originals}
    assert {path: path.read_bytes() for path in originals} == originals
    for fields in library.items().values():
        assert float(fields["bpm_exact"]) == approx(124, abs=0.1)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("flags", ["-A", "-As", "-a", "-as"])
def test_import_modes(library, mode, flags):
    original = library.track("a.flac")
    before = original.read_bytes()
    library.configure(MODES[mode])
    library.beet("import", flags, library.inbox)
    assert library.bpms() == library.tags() == {"a.flac": 124}
    assert library.beet("ls", "-f", "$mb_trackid").stdout.strip() == (
        "a.flac" if "a" in flags else ""
    )
    if mode == "copy":
        assert original.read_bytes() == before
    elif mode == "move":
        assert not original.exists()
    else:
        assert original.samefile(library.beet("ls", "-p").stdout.strip())
        assert MediaFile(original).bpm == 124


@pytest.mark.parametrize("mode", ["copy", "in place"])
@pytest.mark.parametrize("flags", ["-AW", "-aW", "-AsW"])
def test_without_writing_only_the_database_changes(library, mode, flags):
    library.track("a.mp3")
    library.configure(MODES[mode])
    library.beet("import", flags, library.inbox)
    assert (library.bpms(), library.tags()) == ({"a.mp3": 124}, {"a.mp3": 0})


@pytest.mark.parametrize("write", ["-w", "-W"])
def test_reimport(library, write):
    library.track("a.mp3")
    library.beet("import", "-A", write, library.inbox)
    first = library.items()
    library.beet("import", "-A", write, library.folder / "music")
    library.beet("import", "-AL", write, "Record")
    assert library.items() == first


def test_a_bad_file_and_silence_do_not_stop_an_import(library):
    library.track("good.flac")
    library.track("silent.flac", np.zeros(100_000))
    library.track("nan.wav").write_bytes(
        music.write(
            library.folder / "nan.wav", np.full(9000, np.nan), codec="pcm_f32le"
        ).read_bytes()
    )
    done = library.beet("import", "-A", library.inbox)
    assert "nan.wav: the samples hold NaN" in done.stderr
    assert library.tags() == {"good.flac": 124, "silent.flac": 0, None: 0}
    assert library.items()["silent.flac"] == {"bpm": 0}


@pytest.mark.parametrize(
    ("config", "bpm"), [({}, 87), ({"force": True}, 124), ({"overwrite": True}, 124)]
)
def test_an_existing_tempo_stays_unless_forced(library, config, bpm):
    library.track("a.mp3", bpm=87)
    library.configure(**config)
    library.beet("import", "-A", library.inbox)
    assert library.bpms() == library.tags() == {"a.mp3": bpm}


def test_a_wrong_setting_stops_before_anything_is_imported(library):
    library.track("a.mp3")
    library.configure(strategy="best")
    assert library.beet("import", "-A", library.inbox, status=1).stderr.count("tempo.strategy") == 1
    assert library.items() == {}


def test_loading_the_plugin_imports_neither_numpy_nor_pyav():
    script = """if True:
        import sys, beets.library, beets.plugins, beets.ui
        before = set(sys.modules)
        from beetsplug.tempo import TempoPlugin
        TempoPlugin().commands()
        print({"numpy", "av", "tempokit.analysis", "tempokit.audio"} & (set(sys.modules) - before))
    """
    assert run(sys.executable, "-c", script).stdout == "set()\n"


def test_only_the_workers_load_pyav():
    script = "import sys, beets_tempo.command, beets_tempo.importing; print('av' in sys.modules)"
    assert run(sys.executable, "-c", script).stdout == "False\n"
