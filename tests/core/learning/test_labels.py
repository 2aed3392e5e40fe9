import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempokit
from tempokit.learning import spreadsheet
from tempokit.learning.examples import folds_of
from tempokit.learning.labels import read_labels


@given(
    rows=st.lists(
        st.tuples(
            st.from_regex(r"[aé音][a-z ,;\"'音]{0,6}\.wav", fullmatch=True),
            st.integers(2000, 30000),
        ),
        max_size=5,
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    separator=st.sampled_from(",;\t"),
    point=st.sampled_from(".,"),
    header=st.sampled_from([("path", "bpm"), ("Path", "BPM"), (" PATH ", "Bpm ")]),
    title=st.sampled_from(["", "My tempos, 2024\n", "sep=;\n", "\n\n"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    blank=st.booleans(),
)
def test_any_spreadsheet_form_reads_as_a_clean_file(
    tmp_path, rows, encoding, separator, point, header, title, newline, blank
):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(header)
    for name, hundredths in rows:
        writer.writerows(
            [(name, str(hundredths / 100).replace(".", point))] + blank * [("", ""), ()]
        )
    path = tmp_path / "labels.csv"
    path.write_bytes((title + text.getvalue()).replace("\n", newline).encode(encoding))
    found = read_labels(path)
    assert [(label.path, label.bpm) for label in found.labels] == [
        (str(tmp_path / n), h / 100) for n, h in rows
    ]
    assert found.problems == []


@pytest.mark.filterwarnings("ignore::UnicodeWarning")
@given(
    st.binary(max_size=200) | st.text('ab,;"\n\r\0 19.e-/', max_size=60).map(str.encode),
    st.booleans(),
)
def test_any_bytes_give_valid_labels_or_a_label_error(tmp_path, content, with_header):
    (tmp_path / "a.csv").write_bytes(with_header * b"path,bpm,fold\n" + content)
    try:
        assert all(10 <= label.bpm <= 1000 for label in read_labels(tmp_path / "a.csv").labels)
    except tempokit.LabelError as error:
        assert "a.csv" in str(error)


def test_bad_rows_are_named_with_their_line(tmp_path):
    rows = [
        "a,fast,",
        "b,0,",
        "c,120,5,",
        "d,,",
        ",99,",
        "e,90,quick",
        "f,120,5,x",
        "good,100,Slow",
    ]
    (tmp_path / "a.csv").write_text("\n".join(["title", "path,bpm,speed", *rows]))
    found = read_labels(tmp_path / "a.csv")
    causes = {
        3: "'fast'",
        4: "between",
        5: "'5'",
        7: "path is empty",
        8: "'quick'",
        9: "more cells",
    }
    for problem, (line, cause) in zip(found.problems, causes.items(), strict=True):
        assert f"a.csv, line {line}: " in problem
        assert cause in problem
    assert [(label.bpm, label.speed) for label in found.labels] == [(100, "slow")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no header"),
        (b"path,tempo\n", "no column 'bpm'; it has path, tempo"),
        (b"path,bpm,BPM\n", "twice"),
        (b'path,bpm\na,1\n"b,2\n', "line 3"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_unusable_files(tmp_path, content, cause):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(tempokit.LabelError, match=cause):
        read_labels(tmp_path / "a.csv")


def test_cells_that_no_file_or_number_could_be_are_named_briefly(tmp_path):
    (tmp_path / "a.csv").write_text(f"path,bpm\na\0.wav,99\nb.wav,{'9' * 100_000}x\n")
    nul, digits = read_labels(tmp_path / "a.csv").problems
    assert nul.endswith("line 2: the path holds a NUL character")
    assert digits.endswith("99...' in the column 'bpm' is not a number")
    assert len(digits) < 500


def test_short_rows_under_a_wide_header_cannot_fill_the_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MAX_CELLS", 5000)
    header = ",".join(["path", "bpm", *map(str, range(1000))])
    (tmp_path / "a.csv").write_text(header + "\na" * 10)
    with pytest.raises(tempokit.LabelError, match="limit of 5,000 cells"):
        read_labels(tmp_path / "a.csv")


def test_full_width_numbers(tmp_path):
    (tmp_path / "a.csv").write_text("path,bpm\na.wav,\uff11\uff12\uff10\uff0e\uff15\n", "utf-8")
    assert read_labels(tmp_path / "a.csv").labels[0].bpm == 120.5


def test_paths_from_windows(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "café.wav").touch()
    (tmp_path / "a.csv").write_bytes("path,bpm\nsub\\café.wav,99\n".encode("cp1252"))
    assert read_labels(tmp_path / "a.csv").labels[0].path == str(tmp_path / "sub" / "café.wav")


def test_a_file_listed_twice_stays_in_one_fold():
    folds = folds_of([tempokit.Label(f"{number % 10}.wav", 100) for number in range(20)])
    assert folds[:10] == folds[10:]
    assert len(set(folds)) == 5
