"""The picture that ``tempokit plot`` draws."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from tempokit.result import Estimate, Timeline

ACCENT, PLAIN = "#e8590c", "#495057"
TEMPO_TICKS = (40, 60, 80, 100, 120, 160, 200, 280)
# Single beats cannot be told apart over a whole song.
DETAIL_SECONDS = 15.0
# A section's tempo is written above it only if it has this share of the width.
LABELLED_SHARE = 0.035


def draw(result: Estimate, name: str, start: float = 0.0) -> Figure:
    """``start`` is where the part that was analysed begins."""
    timeline = result.timeline
    assert timeline is not None
    figure = Figure(figsize=(10, 5.2), dpi=110, layout="constrained")
    axes = figure.subplot_mosaic(
        [["onsets", "onsets"], ["tempogram", "candidates"]],
        height_ratios=(1, 2.4),
        width_ratios=(4, 1),
    )
    verdict = "no tempo"
    if result.bpm:
        varies = ", varying" if result.steady is False else ""
        verdict = (
            f"{result.bpm:.2f} BPM, {result.speed}{varies}, confidence {result.confidence:.0%}"
        )
        verdict += f", {timeline.meter} beats in a bar" if timeline.meter else ""
    figure.suptitle(f"{name}: {verdict}", parse_math=False)
    _draw_onsets(axes["onsets"], timeline, start, result.duration)
    _draw_tempogram(axes["tempogram"], timeline)
    _draw_sections(axes["tempogram"], timeline, result.duration)
    _draw_candidates(axes["candidates"], result)
    return figure


def _draw_onsets(axes: Axes, timeline: Timeline, start: float, duration: float) -> None:
    beats = timeline.beats
    middle = beats[len(beats) // 2] - start if len(beats) else duration / 2
    start += max(0, min(middle - DETAIL_SECONDS / 2, duration - DETAIL_SECONDS))
    times, strength = timeline.onset_strength
    shown = (times >= start) & (times <= start + DETAIL_SECONDS)
    upright = axes.get_xaxis_transform()
    for beat, number in zip(beats, timeline.beat_numbers, strict=True):
        if start <= beat <= start + DETAIL_SECONDS:
            width, weight = (2.2, "bold") if number == 1 else (0.7, "normal")
            axes.axvline(beat, 0, 0.82, color=ACCENT, linewidth=width)
            axes.text(
                beat, 0.85, str(number), transform=upright, size=8, ha="center", weight=weight
            )
    axes.plot(times[shown], strength[shown], color=PLAIN, linewidth=0.9)
    axes.set(yticks=[], xmargin=0.01, ylim=(0, 1.25 * strength[shown].max(initial=0) or 1))
    axes.set_title("Onset strength, beats and bars, from the middle (seconds)", loc="left", size=10)


def _draw_tempogram(axes: Axes, timeline: Timeline) -> None:
    times, bpms, strength = timeline.tempogram
    if len(times) > 1:
        axes.pcolormesh(times, bpms, strength.T, cmap="Blues", vmin=0, vmax=1, rasterized=True)
    curve = timeline.tempo_curve
    # One line for each section, so that none joins two songs.
    cuts = np.searchsorted(curve.times, [section.start for section in timeline.sections[1:]])
    for own in zip(np.split(curve.times, cuts), np.split(curve.values, cuts), strict=True):
        axes.plot(*own, color=ACCENT, linewidth=1.6)
    axes.set(yscale="log", ylim=(bpms[0], bpms[-1]), xlabel="seconds", ylabel="BPM")
    axes.set_yticks(TEMPO_TICKS, map(str, TEMPO_TICKS))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_title("Tempogram, tempo curve and sections", loc="left", size=10)


def _draw_sections(axes: Axes, timeline: Timeline, duration: float) -> None:
    for section in timeline.sections[1:]:
        axes.axvline(section.start, color=PLAIN, linewidth=1, linestyle="--")
    for start, end, bpm, steady in timeline.sections:
        share = (end - start) / duration
        if share >= LABELLED_SHARE:
            text = f"{bpm:.2f} BPM" if steady else f"about {bpm:.0f} BPM"
            axes.text(
                (start + end) / 2,
                0.96,
                text if share >= 4 * LABELLED_SHARE else f"{bpm:.0f}",
                transform=axes.get_xaxis_transform(),
                size=9,
                ha="center",
                va="top",
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
            )


def _draw_candidates(axes: Axes, result: Estimate) -> None:
    for rank, (bpm, probability) in enumerate(result.candidates):
        axes.barh(rank, probability, height=0.3, color=PLAIN if rank else ACCENT)
        axes.text(0.02, rank - 0.22, f"{bpm:.2f} BPM: {probability:.0%}", size=9)
    axes.set(xlim=(0, 1), ylim=(4.5, -0.7), xticks=(0, 0.5, 1), yticks=[], xlabel="probability")
    axes.set_title("Candidates", loc="left", size=10)
