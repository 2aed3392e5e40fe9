"""The picture that ``tempokit plot`` draws."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from tempokit.result import Estimate, Timeline

ACCENT, PLAIN = "#e8590c", "#495057"
TEMPO_TICKS = (40, 60, 80, 100, 120, 160, 200, 280)
# Single beats cannot be told apart over a whole song.
DETAIL_SECONDS = 15.0


def draw(result: Estimate, name: str) -> Figure:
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
    figure.suptitle(f"{name}: {verdict}", parse_math=False)
    _draw_onsets(axes["onsets"], timeline, result.duration)
    _draw_tempogram(axes["tempogram"], timeline)
    _draw_candidates(axes["candidates"], result)
    return figure


def _draw_onsets(axes: Axes, timeline: Timeline, duration: float) -> None:
    start = max(0, (duration - DETAIL_SECONDS) / 2)
    times, strength = timeline.onset_strength
    shown = (times >= start) & (times <= start + DETAIL_SECONDS)
    beats = timeline.beats[(timeline.beats >= start) & (timeline.beats <= start + DETAIL_SECONDS)]
    axes.vlines(beats, 0, 1, transform=axes.get_xaxis_transform(), color=ACCENT, linewidth=1)
    axes.plot(times[shown], strength[shown], color=PLAIN, linewidth=0.9)
    axes.set(yticks=[], xmargin=0)
    axes.set_title("Onset strength and beats, from the middle (seconds)", loc="left", size=10)


def _draw_tempogram(axes: Axes, timeline: Timeline) -> None:
    times, bpms, strength = timeline.tempogram
    if len(times) > 1:
        axes.pcolormesh(times, bpms, strength.T, cmap="Blues", vmin=0, vmax=1, rasterized=True)
    axes.plot(*timeline.tempo_curve, color=ACCENT, linewidth=1.6)
    axes.set(yscale="log", ylim=(bpms[0], bpms[-1]), xlabel="seconds", ylabel="BPM")
    axes.set_yticks(TEMPO_TICKS, map(str, TEMPO_TICKS))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_title("Tempogram and tempo curve", loc="left", size=10)


def _draw_candidates(axes: Axes, result: Estimate) -> None:
    for rank, (bpm, probability) in enumerate(result.candidates):
        axes.barh(rank, probability, height=0.3, color=PLAIN if rank else ACCENT)
        axes.text(0.02, rank - 0.22, f"{bpm:.2f} BPM: {probability:.0%}", size=9)
    axes.set(xlim=(0, 1), ylim=(4.5, -0.7), xticks=(0, 0.5, 1), yticks=[], xlabel="probability")
    axes.set_title("Candidates", loc="left", size=10)
