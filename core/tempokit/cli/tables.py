"""An evaluation report as tables for reading."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tempokit.cli.output import printable, write_line
from tempokit.metrics import ERROR_CLASSES


def print_report(report: dict[str, Any]) -> None:
    # Wide, so that no figure is ever cut short.
    console = Console(width=240, highlight=False)
    with console.capture() as captured:
        console.print(Text(f"{report['count']} recordings, against {printable(report['column'])}"))
        if octave := report["sweet_octave"]:
            console.print("Sweet octave: {low}-{high} BPM holds {coverage:.1%}".format(**octave))
        for title, headings, rows in _tables(report):
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
            for position, heading in enumerate(headings):
                table.add_column(heading, justify="right" if position else "left")
            for row in rows:
                table.add_row(*(Text(printable(cell)) for cell in row))
            console.print(f"\n[bold]{title}[/bold]", table, sep="\n")
    write_line(captured.get().rstrip(), sys.stdout)


def _tables(report: dict[str, Any]) -> Iterator[tuple[str, Sequence[str], Iterable[Sequence[Any]]]]:
    strategies = report["strategies"]
    summaries = list(strategies.values())
    if summaries[0]["count"]:
        yield (
            "Accuracy, % within 4% (95% confidence interval)",
            ("strategy", "Accuracy1", "Accuracy2", "cross-validated"),
            [
                (
                    name,
                    *(
                        f"{100 * each[key]:.1f} {_interval(each, key)}"
                        for key in ("accuracy1", "accuracy2")
                    ),
                    "yes" if each["cross_validated"] else "no",
                )
                for name, each in strategies.items()
            ],
        )
        yield (
            "Error classes, recordings by estimate / truth (0: no such factor)",
            ("class", *strategies),
            [
                (name, *(each["error_classes"][name] for each in summaries))
                for name in ERROR_CLASSES
            ],
        )
    if genres := summaries[0]["genres"]:
        yield (
            "Genres, Accuracy1 / Accuracy2",
            ("genre", "count", *strategies),
            [
                (
                    name,
                    genre["count"],
                    *(" / ".join(_percentages(s["genres"][name])) for s in summaries),
                )
                for name, genre in genres.items()
            ],
        )
    if tests := report["mcnemar"]:
        yield (
            "McNemar's test on Accuracy1",
            ("first", "second", "only first right", "only second right", "p"),
            [
                (t["first"], t["second"], t["only_first"], t["only_second"], f"{t['p']:.3g}")
                for t in tests
            ],
        )
    for name, each in strategies.items():
        if speeds := each["speed_classes"]:
            yield (
                f"Speed classes of {name}: {speeds['accuracy']:.1%} right "
                f"{_interval(speeds, 'accuracy')}, "
                f"{speeds['balanced_accuracy']:.1%} as a mean over classes",
                ("true \\ predicted", *speeds["names"]),
                [(true, *row) for true, row in zip(speeds["names"], speeds["matrix"], strict=True)],
            )


def _percentages(summary: dict[str, Any]) -> tuple[str, str]:
    return f"{100 * summary['accuracy1']:.1f}", f"{100 * summary['accuracy2']:.1f}"


def _interval(summary: dict[str, Any], measure: str) -> str:
    low, high = summary[f"{measure}_interval"]
    return f"({100 * low:.1f}-{100 * high:.1f})"
