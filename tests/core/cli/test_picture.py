import numpy as np

from sequences import RATE, analyse, song
from tempokit.cli.picture import draw


def test_the_close_view_shows_beats_though_the_middle_is_silent():
    result = analyse(np.append(np.zeros(40 * RATE), song(120, 10)))
    close_view = draw(result, "late.wav").axes[0]
    assert len(close_view.texts) >= 25
