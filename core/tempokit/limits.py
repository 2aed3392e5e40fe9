"""What tempokit accepts. Each limit lies well above what users bring."""

MAX_HOURS = 24
MIN_SAMPLE_RATE = 4_000
MAX_SAMPLE_RATE = 768_000
MAX_CHANNELS = 64
MAX_MODEL_BYTES = 256 * 2**20
# A day of CD audio in a wav. A pipe is copied to disk, and one without an end would fill that.
MAX_PIPE_BYTES = 16 * 2**30
# For tempos that callers pass in: a range, or a tempo to correct.
MIN_BPM = 10.0
MAX_BPM = 1000.0
# How early a live beat can be told.
MAX_LEAD_SECONDS = 2
