import numpy as np
from pytest import approx

from essentia_tempo.standard import BarTracker
from sequences import RATE, song

WALTZ = song(120, 18, 3).astype(np.float32)


def test_beats_downbeats_and_meter_in_both_modes(essentia):
    from essentia_tempo import streaming

    ticks, downbeats, meter = BarTracker(sampleRate=RATE)(WALTZ)
    assert ticks == approx(np.arange(54) / 2, abs=0.015)
    assert (downbeats.tolist(), meter) == (ticks[::3].tolist(), 3)

    source, pool = essentia.streaming.VectorInput(WALTZ), essentia.Pool()
    tracker = streaming.BarTracker(sampleRate=RATE)
    source.data >> tracker.signal
    for name in tracker.outputNames():
        getattr(tracker, name) >> (pool, name)
    essentia.run(source)
    assert pool["ticks"].tolist() == ticks.tolist()
    assert (pool["downbeats"].tolist(), pool["meter"]) == (downbeats.tolist(), meter)


def test_no_pulse():
    ticks, downbeats, meter = BarTracker()(np.zeros(200_000, np.float32))
    assert (len(ticks), len(downbeats), meter) == (0, 0, 0)
