"""Redraw Figure 1 of Schreiber & Müller 2014: the spectral novelty of a slow and a fast song.

python examples/novelty_figure.py SLOW_SONG FAST_SONG figure.png

The paper finds that the mean, drawn as a line, tends to be higher for the slow song. The
similarity is tempokit's default, exp(cosine - 1); pass similarity="cosine" below for the one that
the paper prints. This needs the extra "plot".
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

from tempokit import TempoError, descriptors

if len(sys.argv) != 4:
    sys.exit(__doc__)
*songs, picture = sys.argv[1:]

figure = Figure(figsize=(8, 5), layout="constrained")
panels = figure.subplots(2, sharex=True, sharey=True)
for panel, speed, song in zip(panels, ("Slow", "Fast"), songs, strict=True):
    try:
        times, novelty = descriptors.spectral_novelty(song, kernel_length=82)
    except TempoError as error:
        sys.exit(str(error))
    if not len(novelty):
        sys.exit(f"{song}: shorter than the kernel, which spans 3.8 s")
    panel.plot(times, novelty)
    panel.axhline(novelty.mean(), color="black", linestyle="--", label=f"mean {novelty.mean():.3f}")
    panel.set_title(f"{speed}: {Path(song).name}", parse_math=False)
    panel.set_ylabel("$SN_{82}$")
    panel.legend(loc="upper right")
    print(f"{song}: mean spectral novelty {novelty.mean():.3f}")
panels[-1].set_xlabel("Time (s)")
panels[-1].set_ylim(bottom=0)
try:
    figure.savefig(picture)
except (OSError, ValueError) as error:
    sys.exit(f"{picture}: cannot save the figure: {error}")
