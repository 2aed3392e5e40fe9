"""Label files that a spreadsheet saved in its language's code page."""

import os
import sys
import warnings

import pytest

import music
from support import cli
from tempokit.learning.labels import read_labels

# Two file names and two genres. Some second bytes in cp932 and GBK are a backslash or a bar.
WORDS = {
    "cp1251": ("Кино", "Группа крови", "рок", "электронная музыка"),
    "gbk": ("月亮代表我的心", "東方", "摇滚", "电子音乐"),
    "cp932": ("ソング", "表参道の夜", "ロック", "ポップス"),
    "cp949": ("강남스타일", "봄날", "발라드", "댄스 음악"),
    "cp950": ("功夫", "甜蜜蜜", "搖滾", "電子音樂"),
    "cp1250": ("Żółta łódź", "Příliš", "česká", "ľudová"),
    "cp1252": ("São João", "Größe", "électro", "música"),
    "mac_roman": ("café", "Größe", "électro", "música"),
}


def label_file(folder, encoding, names, genres):
    rows = [f"{name}.wav,120,{genre}" for name, genre in zip(names, genres, strict=True)]
    (folder / "a.csv").write_bytes("\r\n".join(["path,bpm,genre", *rows]).encode(encoding))
    return folder / "a.csv"


def read(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        labels = read_labels(path).labels
    return [(label.path, label.genre) for label in labels], [str(each.message) for each in caught]


@pytest.mark.parametrize("encoding", WORDS)
def test_the_files_on_disk_settle_it(tmp_path, encoding):
    names, genres = WORDS[encoding][:2], WORDS[encoding][2:]
    files = [tmp_path / f"{name}.wav" for name in names]
    for file in files:
        file.touch()
    labels, messages = read(label_file(tmp_path, encoding, names, genres))
    assert (labels, messages) == (list(zip(map(str, files), genres, strict=True)), [])


@pytest.mark.parametrize("encoding", WORDS)
def test_a_guess_is_named(tmp_path, encoding):
    labels, [message] = read(label_file(tmp_path, encoding, "abcd", WORDS[encoding]))
    guess = message.split("read as ")[1].split(",")[0]
    assert [genre for _, genre in labels] == [
        word.encode(encoding).decode(guess).casefold() for word in WORDS[encoding]
    ]
    # From four words, these are taken for another; the message then shows the garbled line.
    assert guess == encoding or encoding in ("cp1250", "mac_roman", "cp950")
    assert f"a.wav,120,{WORDS[encoding][0].encode(encoding).decode(guess)}" in message


def test_a_name_that_several_code_pages_share_proves_none(tmp_path):
    (tmp_path / "café.wav").touch()
    [(path, _)], [message] = read(label_file(tmp_path, "cp1250", ["café"], ["česká"]))
    assert path == str(tmp_path / "café.wav")
    assert "read as cp1252" in message


def test_rows_added_to_a_utf8_file_leave_the_others_as_they_are(tmp_path):
    (tmp_path / "café.wav").touch()
    path = label_file(tmp_path, "utf-8", ["音楽"], ["рок"])
    path.write_bytes(path.read_bytes() + "\ncafé.wav,99,électro\n".encode("cp1252"))
    expected = [(str(tmp_path / "音楽.wav"), "рок"), (str(tmp_path / "café.wav"), "électro")]
    assert read(path)[0] == expected


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep names in Unicode")
def test_a_name_on_disk_in_the_same_code_page(tmp_path):
    file = tmp_path / os.fsdecode("café.wav".encode("cp1252"))
    file.touch()
    assert read(label_file(tmp_path, "cp1252", ["café"], ["électro"]))[0] == [
        (str(file), "électro")
    ]


def test_the_command_warns_in_one_line_and_goes_on(tmp_path):
    music.write(tmp_path / "a.wav", music.loop(120, 6))
    label_file(tmp_path, "cp1251", "a", ["электронная музыка"])
    done = cli("evaluate", "a.csv", "--strategy", "pulse", cwd=tmp_path)
    assert "электронная музыка" in done.stdout
    [line] = done.stderr.splitlines()
    assert line.startswith("tempokit: warning: a.csv: not UTF-8, so it was read as cp1251")
