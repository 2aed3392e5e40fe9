"""Both of Essentia's modes: python examples/essentia_pipeline.py example.wav"""

import sys

import essentia
import essentia.standard
import essentia.streaming

from essentia_tempo import standard, streaming

audio = essentia.standard.MonoLoader(filename=sys.argv[1])()
bpm, ticks, confidence, estimates, intervals = standard.RhythmExtractor()(audio)
print(f"standard: {bpm:.1f} BPM, {len(ticks)} beats, confidence {confidence:.2f}")

loader = essentia.streaming.MonoLoader(filename=sys.argv[1])
estimator = streaming.TempoEstimator()
pool = essentia.Pool()
loader.audio >> estimator.signal
estimator.bpm >> (pool, "rhythm.bpm")
essentia.run(loader)
print(f"streaming: {pool['rhythm.bpm']:.1f} BPM")
