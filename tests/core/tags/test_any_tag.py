"""Whatever tags a file has, writing a tempo and putting the old one back changes nothing else."""

import json

import mutagen
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen.oggflac import OggFLAC
from mutagen.oggopus import OggOpus
from mutagen.oggvorbis import OggVorbis

import tempokit
from tagged_files import FILES
from tempokit.tags.serato import markers_in

OGG = {b"\x01vorbis": OggVorbis, b"OpusHead": OggOpus, b"\x7fFLAC": OggFLAC}


def others(parts):
    return [part for part in parts if part[0] != "tempo"]


def without_copies(written, before):
    """Where the tempo is its tag's first text, those that it would hide follow it."""
    first = [name for name, _ in written].index("tempo")
    count = len(others(written)) - len(others(before))
    for name, data in written[:first] if count else ():
        is_frame = str(name).startswith("b'")
        assert not (is_frame and data.startswith((b"T", b"COM"))) and name not in (1000, 2000)
        assert name != "comment" or data.startswith((b"bare", b"METADATA_BLOCK_PICTURE"))
    return written[: first + 1] + written[first + 1 + count :]


def tempo_for_mutagen(path):
    file = mutagen.File(
        path,
        [kind for magic, kind in OGG.items() if path.read_bytes().startswith(magic, 28)] or None,
    )
    [key] = {"TBPM", "BPM", "tmpo", "WM/BeatsPerMinute"} & {
        key.upper() if key.lower() == "bpm" else key for key, _ in file.items()
    }
    return [str(value) for value in file[key]]


@pytest.mark.parametrize("kind", ["mp3", "wav and aiff", "flac", "mp4"])
@given(data=st.data(), count=st.sampled_from([2, 3, 4, 900]))
def test_a_grid_comes_and_goes_and_changes_nothing_else(tmp_path, kind, data, count):
    tagged = data.draw(FILES[kind])
    (path := tmp_path / f"song{tagged.suffix}").write_bytes(tagged.data)
    (tag := tempokit.TempoTag(path)).write(120)
    before, fields = tagged.parts(path.read_bytes()), tag.fields
    markers = [(number / 2, 1) for number in range(count)]
    tag.restore({"grid": tag.grid_for(markers, 120)})
    again = tempokit.TempoTag(path)
    assert (again.fields, markers_in(again.grid)[:-1]) == (fields, markers[:-1])
    again.restore({"grid": None})
    assert tagged.parts(path.read_bytes()) == before


@pytest.mark.parametrize("kind", FILES)
@given(data=st.data(), bpm=st.floats(20, 600), decimals=st.integers(0, 3))
def test_write_and_restore(tmp_path, kind, data, bpm, decimals):
    tagged = data.draw(FILES[kind])
    path = tmp_path / f"song{tagged.suffix}"
    path.write_bytes(tagged.data)
    before = tagged.parts(tagged.data)
    tag = tempokit.TempoTag(path)
    fields = tag.fields
    assert fields["main"] == tagged.text
    saved = json.dumps(tagged.text)

    tag.write(bpm, decimals)
    assert set(tempokit.TempoTag(path).fields.values()) == {tag.text}
    tag.restore(fields | {"main": tag.text})
    written = tagged.parts(path.read_bytes())
    assert others(without_copies(written, before)) == others(before)
    assert len(written) == len(others(written)) + 1
    assert abs(float(tag.text) - bpm) <= 0.5
    assert tempo_for_mutagen(path) == [tag.text]

    tempokit.TempoTag(path).restore(json.loads(saved))
    restored = tagged.parts(path.read_bytes())
    assert others(restored) == others(before)
    assert tempokit.TempoTag(path).fields == fields
    # Repeated fields come back side by side, or as one.
    assert restored == before or len(before) > len(others(before)) + 1
