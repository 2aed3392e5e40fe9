import numpy as np
from pytest import approx

from sequences import RATE, song

# A waltz that starts on the second beat of a bar.
WALTZ = 0.3 * song(120, 18, 3)[RATE // 2 :].astype(np.float32)


def bars(library):
    [fields] = library.items().values()
    found = [fields.get(name) for name in ("bpm_meter", "bpm_first_downbeat")]
    return [None if value is None else float(value) for value in found]


def test_an_import_stores_the_meter_and_the_first_downbeat(library):
    library.track("waltz.flac", WALTZ)
    library.beet("import", "-A", library.inbox)
    assert bars(library) == [3, approx(1, abs=0.015)]
    assert library.beet("ls", "-f", "$title", "bpm_meter:..3").stdout == "waltz.flac\n"
    assert library.beet("ls", "bpm_first_downbeat:2..").stdout == ""


def test_the_bars_follow_the_tempo_through_changes_and_undo(library):
    library.track("waltz.flac", WALTZ, bpm=87)
    library.add_in_place()
    library.beet("tempo", "--force")
    found = bars(library)
    assert found[0] == 3
    library.beet("tempo", "--scale", "1/2")
    assert bars(library) == found
    library.beet("tempo", "--scale", "3/2")
    assert bars(library) == [None, None]
    library.beet("tempo", "--undo")
    assert bars(library) == found
    library.beet("tempo", "--undo")
    library.beet("tempo", "--undo")
    assert library.items() == {"waltz.flac": {"bpm": 87}}


def test_fix_stores_the_bars_of_the_mended_tempo(library):
    library.track("waltz.flac", WALTZ, bpm=240)
    library.add_in_place()
    library.beet("tempo", "--fix")
    assert bars(library) == [3, approx(1, abs=0.015)]


def test_quick_finds_no_bars_and_keeps_those_that_still_fit(library):
    library.track("waltz.flac", WALTZ)
    library.add_in_place()
    library.beet("tempo", "--quick")
    assert bars(library) == [None, None]
    library.beet("tempo", "--force")
    library.beet("tempo", "--force", "--quick")
    assert bars(library)[0] == 3
    library.beet("modify", "-y", "bpm=97")
    assert bars(library) == [None, None]
