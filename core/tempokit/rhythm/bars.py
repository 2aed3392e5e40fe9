"""Each beat's place in its bar: the likeliest count, given how much each sounds like a downbeat."""

from functools import cache

import numpy as np

from tempokit.arrays import Array
from tempokit.rhythm.tempo_curve import best_path

# Beats in a bar, and what each beat costs for being in so rare a meter. Costs are in nats.
METERS = {4: 0.0, 3: 0.0, 2: 0.2, 6: 0.3, 5: 0.15, 7: 0.15, 8: 0.3}
SHORT_BAR_COST = 7.0
NEW_METER_COST = 12.0
# No single beat can say more for or against a downbeat than these odds.
DOUBT = 0.08
# A beat this faint says half as much as a clear one.
FAINT = 0.1


@cache
def _states() -> tuple[Array, Array, Array]:
    """Each state's meter and place, and ``[to, from]`` the score of each move between them."""
    meters = np.repeat(list(METERS), list(METERS))
    places = np.concatenate([np.arange(meter) for meter in METERS])
    same = meters[:, np.newaxis] == meters
    to_downbeat = np.where(same, SHORT_BAR_COST, NEW_METER_COST)
    costs = np.where(places[:, np.newaxis] == 0, to_downbeat, np.inf)
    costs[same & (places[:, np.newaxis] == (places + 1) % meters)] = 0
    costs += np.repeat(list(METERS.values()), list(METERS))[:, np.newaxis]
    return meters, places, -costs.astype(np.float32)


def count_bars(beat_heights: Array, downbeat_heights: Array) -> tuple[Array, Array]:
    """Each beat's number, from 1, and its meter. The heights are those of the two curves."""
    meters, places, moves = _states()
    share = np.clip(downbeat_heights / (beat_heights + 1e-6), 0, 1)
    odds = np.log((share + DOUBT) / (1 - share + DOUBT))
    say = beat_heights / (beat_heights + FAINT)
    path = best_path(np.outer(say * odds, places == 0).astype(np.float32), moves)
    return places[path] + 1, meters[path]
