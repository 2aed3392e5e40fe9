"""Tell the code page of a table that is not Unicode. Nothing in such a file says which it is."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

WESTERN = "cp1252"
# What spreadsheets save, by Windows' languages; then other systems'. The first wins a tie.
CODE_PAGES = (
    *(WESTERN, "cp1251", "gbk", "cp932", "cp949", "cp950", "cp1250"),
    *("cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874"),
)
RARER_CODE_PAGES = ("mac_roman", "cp850", "cp866", "koi8_r", "iso8859_2", "gb18030", "euc_jp")
# Latin text has an accent here and there. Other scripts have whole words of such bytes.
FOREIGN_WORD = re.compile(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\x7e]){2}")
SAMPLE_LINES = 50
SAMPLE_LINE_BYTES = 1000


class Verdict(NamedTuple):
    """``is_proven`` if files on disk bear out this reading and no other."""

    code_page: str
    is_proven: bool


def code_page_of(lines: Sequence[bytes], names_a_file: Callable[[str], bool]) -> Verdict:
    """From the lines that are not ASCII."""
    sample = lines[:: len(lines) // SAMPLE_LINES + 1]
    readings = {}
    for code_page in (*CODE_PAGES, *RARER_CODE_PAGES):
        with suppress(UnicodeDecodeError):
            readings[code_page] = tuple(line.decode(code_page) for line in sample)
    found = {reading: sum(map(names_a_file, reading)) for reading in set(readings.values())}
    most = max(found.values())  # some of these code pages decode any bytes
    best = [code_page for code_page, reading in readings.items() if found[reading] == most]
    if most and len({readings[code_page] for code_page in best}) == 1:
        return Verdict(best[0], is_proven=True)
    return Verdict(_likeliest(sample, best), is_proven=False)


def _likeliest(lines: Sequence[bytes], candidates: list[str]) -> str:
    text = b"\n".join(line[:SAMPLE_LINE_BYTES] for line in lines)
    if WESTERN in candidates and not FOREIGN_WORD.search(text):
        return WESTERN
    from charset_normalizer import from_bytes

    usual = [code_page for code_page in candidates if code_page in CODE_PAGES] or candidates
    # Only the words in doubt, because paths and numbers would drown them.
    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", text))
    match = from_bytes(words, cp_isolation=usual, preemptive_behaviour=False).best()
    fitting = match.could_be_from_charset if match else ()
    return next((code_page for code_page in usual if code_page in fitting), usual[0])
