import os
import sys
import zlib
from io import BytesIO

import av
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mediafile import MediaFile

import music
import tag_bytes as raw
import tagged_files
import tempokit
from support import run
from tempokit.tags import splices
from tempokit.tags.id3 import Id3Field

TITLE = raw.id3_frame(3, b"TIT2", b"\0Title")


def file(folder, name, data):
    (folder / name).write_bytes(data)
    return folder / name


def mp3(folder, *frames, version=3):
    return file(folder, "a.mp3", raw.id3(version, frames) + tagged_files.bare_mp3())


def decoded(path):
    with av.open(str(path)) as container:
        return b"".join(frame.to_ndarray().tobytes() for frame in container.decode(audio=0))


@pytest.mark.parametrize("suffix", music.CODECS)
def test_ffmpeg_hears_the_same_sound_and_the_file_comes_back_byte_for_byte(tmp_path, suffix):
    path = music.write(tmp_path / f"a{suffix}", music.loop(124, 1))
    before, sound, tag = path.read_bytes(), decoded(path), tempokit.TempoTag(path)
    assert (tag.text, tag.bpm) == (None, None)
    tag.write(127.5, decimals=2)
    assert tempokit.TempoTag(path).text == ("128" if suffix == ".m4a" else "127.50")
    assert decoded(path) == sound
    tag.restore(None)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_mp4_audio_that_follows_the_tags_is_still_found(tmp_path):
    path = tmp_path / "a.m4a"
    with av.open(str(path), "w", options={"movflags": "faststart"}) as output:
        output.mux(music.add_audio(output, music.loop(124, 1), music.RATE, "aac"))
    sound, start = decoded(path), path.read_bytes().index(b"mdat")
    tempokit.TempoTag(path).write(124)
    assert path.read_bytes().index(b"mdat") > start
    assert decoded(path) == sound


def test_every_fragment_of_an_mp4_is_still_found(tmp_path):
    data = tagged_files.audio("mp4", "aac", movflags="empty_moov", frag_duration="100000")
    path = file(tmp_path, "a.m4a", data)
    sound = decoded(path)
    tempokit.TempoTag(path).write(124)
    assert decoded(path) == sound
    data = path.read_bytes()
    index = dict(raw.atoms(dict(raw.atoms(data))[b"mfra"]))[b"tfra"]
    starts = [int.from_bytes(index[at : at + 8]) for at in range(24, len(index), 19)]
    assert [data[start + 4 : start + 8] for start in starts] == [b"moof"] * data.count(b"moof")
    assert len(starts) > 2


@pytest.mark.parametrize("codec", ["vorbis", "libopus"])
@pytest.mark.parametrize("old", [[], [b"BPM=" + b"1" * 300]], ids=["grows", "shrinks"])
def test_ogg_comments_that_end_near_the_end_of_a_page(tmp_path, codec, old):
    for size in [*range(64980, 65010, 6), *range(64700, 64800, 50)]:
        data = tagged_files.ogg_with(codec, raw.comments(b"", [b"A=" + b"x" * size, *old]))
        path = file(tmp_path, "a.ogg", data)
        sound = decoded(path)
        tempokit.TempoTag(path).write(124)
        new = raw.comments(b"", [b"A=" + b"x" * size, b"BPM=124"])
        assert raw.ogg_parts(path.read_bytes()) == raw.ogg_parts(tagged_files.ogg_with(codec, new))
        assert decoded(path) == sound


def test_a_flac_without_comments_gets_some(tmp_path):
    (info, *_), frames = raw.flac_blocks(tagged_files.audio("flac", "flac"))
    path = file(tmp_path, "a.flac", raw.flac([info], frames))
    tempokit.TempoTag(path).write(124)
    assert path.read_bytes() == raw.flac([info, (4, raw.comments(b"", [b"BPM=124"]))], frames)


def test_junk_in_an_id3_tag_stays(tmp_path):
    junk = b"\0" * 12 + b"left by another program"
    path = mp3(tmp_path, TITLE, junk)
    before = path.read_bytes()
    tempokit.TempoTag(path).write(124)
    assert (MediaFile(path).bpm, MediaFile(path).title) == (124, "Title")
    assert path.read_bytes().endswith(before[10:])


@pytest.mark.parametrize(
    ("version", "flags", "content"),
    [
        (3, b"\0\x80", (6).to_bytes(4) + zlib.compress(b"\x0081.97")),
        (3, b"\0\x20", b"\x81\x0081.97"),
        (4, b"\0\x03", raw.synchsafe(13) + raw.unsynchronised(b"\1" + "81.97".encode("utf-16"))),
    ],
    ids=["compressed", "grouped", "unsynchronised"],
)
def test_packed_tempo_frames(tmp_path, version, flags, content):
    path = mp3(tmp_path, raw.id3_frame(version, b"TBPM", content, flags), version=version)
    tag = tempokit.TempoTag(path)
    assert tag.text == "81.97"
    tag.write(164)
    assert MediaFile(path).bpm == 164


@pytest.mark.parametrize(
    ("text", "bpm"),
    [("81,97", 81.97), (" 120 BPM", 120), ("0", None), ("12593", None), ("fast", None)],
)
def test_the_tempo_that_a_text_states(tmp_path, text, bpm):
    path = mp3(tmp_path, raw.id3_frame(3, b"TBPM", b"\0" + text.encode()))
    assert tempokit.TempoTag(path).bpm == bpm


def test_halves_round_up_and_wrong_arguments_are_refused(tmp_path):
    tag = tempokit.TempoTag(mp3(tmp_path, TITLE))
    assert (tag.text_for(126.5), tag.text_for(120), tag.text_for(99.95, 1)) == (
        "127",
        "120",
        "100.0",
    )
    for arguments in ((0,), (float("nan"),), (120, -1), (120, 1.5)):
        with pytest.raises(tempokit.UsageError):
            tag.write(*arguments)


def test_links_and_permissions_are_kept(tmp_path):
    path, link, twin = mp3(tmp_path, TITLE), tmp_path / "link.mp3", tmp_path / "twin.mp3"
    path.chmod(0o640)
    link.symlink_to(path)
    tempokit.TempoTag(link).write(90)
    assert (link.is_symlink(), MediaFile(path).bpm, path.stat().st_mode & 0o777) == (
        True,
        90,
        0o640,
    )
    os.link(path, twin)
    tempokit.TempoTag(path).write(180)
    assert (MediaFile(twin).bpm, twin.samefile(path)) == (180, True)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("empty.mp3", lambda: b"", "cannot be read"),
        ("text.mp3", lambda: b"words" * 99, "cannot be read"),
        ("a.mka", lambda: tagged_files.audio("matroska", "flac"), "has no tempo tag"),
        ("raw.aac", lambda: tagged_files.audio("adts", "aac"), "has no tempo tag"),
        ("id3.aac", lambda: tagged_files.audio("adts", "aac", write_id3v2="1"), "raw AAC has no"),
        ("big.wav", lambda: tagged_files.audio("wav", "pcm_s16le", rf64="always"), "64-bit wav"),
        ("flac.mp3", lambda: tagged_files.audio("flac", "flac"), "rename it to end in .flac"),
        ("mp3.flac", lambda: tagged_files.audio("mp3", "libmp3lame"), "rename it to end in .mp3"),
        ("wav.flac", lambda: tagged_files.audio("wav", "pcm_s16le"), "rename it to end in .wav"),
        ("text.flac", lambda: b"words" * 99, "it is not audio"),
        ("cut.wav", lambda: tagged_files.audio("wav", "pcm_s16le")[:-500], "do not add up"),
    ],
)
def test_files_that_cannot_take_a_tag_are_named_and_left(tmp_path, name, data, cause):
    path = file(tmp_path, name, data())
    with pytest.raises(tempokit.TagError, match=f"{name}: .*{cause}"):
        tempokit.TempoTag(path).write(120)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], data())


def test_missing_and_read_only_files_and_folders(tmp_path):
    locked = mp3(tmp_path, TITLE)
    locked.chmod(0o444)
    causes = {locked: "read-only", tmp_path / "gone.mp3": "no such file", tmp_path: "not a file"}
    for path, cause in causes.items():
        with pytest.raises(tempokit.TagError, match=cause):
            tempokit.TempoTag(path).write(120)


@given(data=st.data())
def test_damage_gives_a_tag_or_a_clear_error(tmp_path, data):
    tagged = data.draw(st.one_of(*tagged_files.FILES.values()))
    damaged = bytearray(tagged.data)
    for place in data.draw(st.lists(st.integers(-400, 400), min_size=1, max_size=4)):
        damaged[place] = data.draw(st.integers(0, 255))
    damaged = damaged[: data.draw(st.none() | st.integers(0, len(damaged)))]
    path = file(tmp_path, f"a{tagged.suffix}", damaged)
    try:
        tempokit.TempoTag(path).write(124)
    except tempokit.TagError as error:
        assert (error.path, path.read_bytes()) == (str(path), damaged)
    else:
        assert tempokit.TempoTag(path).text == "124"


def test_a_result_that_loses_another_tag_is_not_kept(tmp_path, monkeypatch):
    path = mp3(tmp_path, TITLE)
    before, only_tempo = path.read_bytes(), raw.id3(3, [raw.id3_frame(3, b"TBPM", b"\x00124")])
    lossy = [splices.Splice(0, 10 + len(TITLE), only_tempo)]
    monkeypatch.setattr(Id3Field, "splices", lambda *_: lossy)
    with pytest.raises(tempokit.TagError, match="risk"):
        tempokit.TempoTag(path).write(124)
    assert path.read_bytes() == before


@given(st.lists(st.tuples(*[st.binary(max_size=9)] * 3), min_size=1, max_size=5), st.data())
def test_a_spliced_file_reads_as_the_spliced_bytes(runs, data):
    before, after, edits = b"", b"", []
    for old, new, kept in runs:
        edits.append(splices.Splice(len(before), len(before + old), new))
        before, after = before + old + kept, after + new + kept
    spliced = splices.spliced_file(BytesIO(before), edits)
    assert spliced.read() == after
    start = data.draw(st.integers(0, len(after)))
    assert splices.read_at(spliced, start, len(after) - start) == after[start:]


def test_without_mutagen_the_extra_is_named():
    script = """if True:
        import sys, tempokit
        sys.modules["mutagen"] = None
        try:
            tempokit.TempoTag("a.mp3")
        except tempokit.UsageError as error:
            print(error)
    """
    assert "pip install mutagen" in run(sys.executable, "-c", script).stdout
