"""When a pulse is too small a part of a recording to be its tempo.

A jingle is no tempo for an hour of talk. And of a hundred segments of a field recording, one may
seem to have a pulse by chance.
"""

import numpy as np

from tempokit.strategies.fusion.survey import PULSE_THRESHOLD, Survey

# Of the segments that are not silent.
LEAST_SHARE = 1 / 5
# So many in a row, about a minute and a half, are a song, however long the rest.
SONG_SEGMENTS = 4
PASSING_PULSE = "no tempo: only a small part has a pulse, like a jingle in a podcast"


def is_passing(survey: Survey) -> bool:
    # Older networks keep their answers.
    if survey.downbeats is None or not survey.has_pulse:
        return False
    pulsed = survey.weights >= PULSE_THRESHOLD
    has_song = np.convolve(pulsed, np.ones(SONG_SEGMENTS)).max() == SONG_SEGMENTS
    return bool(pulsed.sum() / survey.audible < LEAST_SHARE and not has_song)
