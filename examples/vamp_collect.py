"""The installed Vamp plugin, from Python: python examples/vamp_collect.py example.wav"""

import sys

from scipy.io import wavfile

import vamp

rate, samples = wavfile.read(sys.argv[1])
audio = samples.T.astype("float32", order="C")

tempo = vamp.collect(audio, rate, "tempokit:tempo", output="tempo")["list"]
beats = vamp.collect(audio, rate, "tempokit:tempo", output="beats")["list"]
print(f"{tempo[0]['values'][0]:.1f} BPM, {len(beats)} beats" if tempo else "no tempo")
