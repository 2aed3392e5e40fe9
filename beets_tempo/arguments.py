"""The plugin's configuration defaults and command line flags."""

from beets.ui import Subcommand

import tempokit

DEFAULTS: dict[str, object] = {
    "auto": True,
    "force": False,
    "quiet": False,
    "strategy": None,
    "model": None,
    "range": None,
    "genre": "tag",
    "genre_ranges": {},
    "min_confidence": 0.0,
    "fix_confidence": None,
    "quick": False,
    "keep_date": False,
    "grid": False,
    "workers": None,
}
SWITCHES = (
    (("-f", "--force"), "replace existing tempos, keeping them for --undo"),
    (("-q", "--quiet"), "do not mention tracks that already have a tempo"),
    (("-p", "--pretend"), "show what would change, and change nothing"),
    (("--quick",), "decode only a few excerpts of each track"),
    (("--check",), "list the stored tempos that look wrong"),
    (("--fix",), "correct the stored tempos that are clearly at a wrong level"),
    (("--refresh",), "redo the tempos that the plugin computed earlier"),
    (("--grid",), "write a beat grid into each file too, for Serato and Mixxx"),
    (("--undo",), "put back the tempos that --fix, --force, --scale or --labels replaced"),
    (("--learn",), "adapt the model to the tempos of the matching tracks"),
)


def subcommand() -> Subcommand:
    command = Subcommand("tempo", help="find, check and correct the tempo (BPM) of tracks")
    parser = command.parser
    parser.usage = "%prog [options] [QUERY]"
    for names, text in SWITCHES:
        parser.add_option(*names, action="store_true", default=False, help=text)
    parser.add_option(
        "--genre", metavar="NAME|none", help="prefer this genre's tempos, not those of each track's"
    )
    parser.add_option(
        "--scale", metavar="FACTOR", help="multiply stored tempos by 2, 1/2, 3/2 or 2/3"
    )
    parser.add_option(
        "--review", metavar="PAGE.html", help="write a page on which to settle doubtful tempos"
    )
    parser.add_option(
        "--below",
        type="float",
        metavar="CONFIDENCE",
        help=f"with --review: list tracks under this (default {tempokit.DOUBT_CONFIDENCE})",
    )
    parser.add_option(
        "--labels", metavar="CSV", help="store this file's tempos as yours, or --learn from them"
    )
    parser.add_option(
        "-w", "--write", action="store_true", help="write the tempo to the files' tags"
    )
    parser.add_option(
        "-W", "--nowrite", action="store_false", dest="write", help="do not write tags"
    )
    return command
