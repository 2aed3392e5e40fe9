"""The costs that shape the live forecast. They were chosen on the tuning folds.

A memory or a decay is the time in which a weight falls to 1/e.
"""

# The choice of a grid. The unit is one clear beat that has just been heard.
COMB_DECAY_SECONDS = 2.0
BEAT_COST = 0.3  # for each beat, so that a faster grid is not always better
FAINT_HEIGHT = 0.1  # keeps a faint activation from being scaled up to a clear one
DOWNBEAT_WEIGHT = 0.2  # of the downbeat activation, beside 1 for the beat activation
STAY_BONUS = 1.2  # for going on from the last grid
TEMPO_WEIGHT = 0.8  # of the logarithm of the tempo's probability
TEMPO_DOUBT = 0.02  # what any tempo's probability is at least

# The odds of the tempos.
TEMPO_MEMORY_SECONDS = 12.0
LENGTH_POWER = 1.5  # a window's probabilities count as much as its length to this power
CHANGE_DOUBT = 0.02  # how well a tempo fits at least, if the short window does not have it
CHANGE_RATE = 1.5  # each second, a tempo's odds are multiplied by its fit to this power

# The line through the peaks.
REACH_SHARE = 0.12  # of a beat: how far a peak may lie from the grid
FIT_DECAY_SECONDS = 2.0
FIT_DOUBT = 0.01  # holds the line to the grid where the peaks are faint
EDGE_FRAMES = 2  # a peak this near to the present may still be rising
BPM_MEMORY_SECONDS = 3.0
MIN_CONFIDENCE = 0.35  # below it, no beat is told

# The bars. The unit is the logarithm of the odds.
BAR_DECAY_SECONDS = 6.0
BAR_MEMORY_SECONDS = 6.0
DOWNBEAT_DOUBT = 0.05  # what a downbeat's probability, and that of none, is at least
DOWNBEAT_BIAS = 0.5  # for each downbeat
METER_WEIGHT = 1.5  # of the logarithm of the meter's probability
METER_DOUBT = 0.02
RARE_METER_COST = 3.0  # for any meter but three and four
