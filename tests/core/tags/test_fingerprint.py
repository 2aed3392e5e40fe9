import mutagen
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mediafile import Image, MediaFile

import music
from support import run
from tagged_files import FILES
from tempokit import AudioError, TempoTag
from tempokit.library import fingerprint

SUFFIXES = (".mp3", ".flac", ".m4a", ".ogg", ".opus", ".wav", ".aiff", ".wv", ".wma")
LOOP = music.loop(124, 3)


@pytest.mark.parametrize("kind", FILES)
@settings(max_examples=20)
@given(data=st.data())
def test_no_tempo_that_we_write_changes_it(tmp_path_factory, kind, data):
    file = data.draw(FILES[kind])
    (path := tmp_path_factory.mktemp("a") / f"a{file.suffix}").write_bytes(file.data)
    before = fingerprint(path)
    for text in ("124", "93.5" * (kind not in ("mp4", "wma")) or "93", None):
        TempoTag(path).restore(text)
        assert fingerprint(path) == before


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_other_tags_and_art_do_not_change_it(tmp_path, suffix):
    before = fingerprint(path := music.write(tmp_path / f"a{suffix}", LOOP))
    file = MediaFile(path)
    file.update(
        {"title": "Song", "images": [Image(b"\xff\xd8\xff\xe0\0\x10JFIF" + bytes(200_000))]}
    )
    file.save()
    assert fingerprint(path) == before
    mutagen.File(path).delete()
    assert fingerprint(path) == before


@pytest.mark.parametrize("suffix", SUFFIXES[:7])
def test_nor_does_retagging_with_ffmpeg(tmp_path, suffix):
    old, new = music.write(tmp_path / f"a{suffix}", LOOP), tmp_path / f"b{suffix}"
    with music.av.open(str(old)) as source, music.av.open(str(new), "w") as target:
        target.metadata["title"] = "Song"
        stream = target.add_stream_from_template(source.streams.audio[0])
        for packet in filter(lambda packet: packet.size, source.demux(audio=0)):
            packet.stream = stream
            target.mux(packet)
    assert old.read_bytes() != new.read_bytes()
    assert fingerprint(new) == fingerprint(old)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_songs_of_one_length_that_differ_for_a_moment_differ(tmp_path, suffix):
    found = {fingerprint(music.write(tmp_path / f"a{suffix}", LOOP))}
    for share in (0.1, 0.5, 0.95):
        bleeped, at = LOOP.copy(), int(share * len(LOOP))
        bleeped[at : at + 500] = music.noise(1)[:500]
        found.add(fingerprint(music.write(tmp_path / f"a{suffix}", bleeped)))
    assert len(found) == 4


@given(
    st.sampled_from([b"", b"fLaC", b"OggS", b"RIFF", b"FORM", b"\0\0\0\1ftyp", b"DSD ", b"ID3"]),
    st.binary(max_size=200),
    st.sampled_from(
        [b"", b"APETAGEX" + b"\xff" * 24, b"999999LYRICS200", b"3DI\4\0\0\xff\xff\xff\xff"]
    ),
)
def test_any_bytes_have_one(tmp_path_factory, start, middle, end):
    (path := tmp_path_factory.mktemp("a") / "a").write_bytes(start + middle + end)
    assert len(fingerprint(path)) == 32


def test_what_is_no_file_is_named(tmp_path):
    run("mkfifo", tmp_path / "pipe")
    for name, cause in (("gone", "no such file"), ("pipe", "not a file"), (".", "not a file")):
        with pytest.raises(AudioError, match=cause):
            fingerprint(tmp_path / name)
