"""Beats and curves for hosts to draw. Every strategy borrows the default network's beat curve."""

import numpy as np

from tempokit.features.bands import BANDS, FRAME_RATE
from tempokit.features.store import Features
from tempokit.result import Series, Tempogram, Timeline
from tempokit.rhythm.beats import track_beats
from tempokit.rhythm.tempo_curve import HOP, follow_tempo, tempogram
from tempokit.strategies import registry
from tempokit.strategies.base import Decision, Strategy
from tempokit.strategies.fusion.decision import Fusion
from tempokit.strategies.fusion.periodicity import HYPOTHESES
from tempokit.strategies.loading import load_strategy
from tempokit.strategies.novelty.spectral_novelty import FIRST_VALUE_SECONDS, NOVELTY

NEEDS = (BANDS, NOVELTY)


def timeline_of(features: Features, strategy: Strategy, decision: Decision) -> Timeline:
    if not isinstance(strategy, Fusion):
        strategy = load_strategy(Fusion.name, registry.shipped_path(Fusion.name, None))
    assert isinstance(strategy, Fusion)
    nothing = Series(np.zeros(0), np.zeros(0))
    beats, curve, onsets, grid = np.zeros(0), nothing, np.zeros(0), np.zeros((0, len(HYPOTHESES)))
    if len(features[BANDS]):
        survey = strategy.survey(features)
        onsets, grid = survey.onsets, tempogram(survey.beats, HYPOTHESES)
        if decision.candidates:
            curve = (
                decision.tempo_curve or follow_tempo(survey.beats, decision.candidates[0].bpm)[0]
            )
            beats = track_beats(survey.beats, curve)
    novelty = np.array(features[NOVELTY])
    novelty_times = FIRST_VALUE_SECONDS + np.arange(len(novelty)) / NOVELTY.framing.frame_rate
    return Timeline(
        beats=beats,
        tempo_curve=curve,
        onset_strength=Series(np.arange(len(onsets)) / FRAME_RATE, onsets),
        novelty=Series(novelty_times, novelty),
        tempogram=Tempogram(np.arange(len(grid)) * HOP / FRAME_RATE, HYPOTHESES.copy(), grid),
    )
