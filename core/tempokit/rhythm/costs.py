"""The costs that shape the decoder's answer. ``python -m lab tune`` fits them.

docs/reference/decoder.md says what a change of each one does.
"""

# The tempo path. The unit is one second of full evidence in the tempogram, whose steps are 1.45%.
GLIDE_COST = 0.06  # for each step that the tempo moves
JUMP_COST = 0.71  # the most that one move costs, in the search for sections
AWAY_COST = 0.043  # for each second away from the section's tempo

# Beat tracking. The unit is one clear beat: an activation of 1.
TIGHTNESS = 40.0  # times the squared logarithm of an interval over the period
DOWNBEAT_WEIGHT = 0.2  # of the downbeat activation, beside 1 for the beat activation

# The pieces. The unit is one clear beat that lies exactly on a grid.
PIECE_COST = 7.0  # for each piece after the first
PULSE_COST = 0.3  # for each second of a piece, times the height of the music's usual peak
NO_PULSE_COST = 0.14  # for each of the music's usual peaks that is in no piece
FREE_COST = 0.17  # for each beat in free timing
GLIDE_SHARE = 0.7  # of a free beat's gain, for one that glides from a section to the next
OFFBEAT_COST = 0.04  # for each peak on a subdivision
OFFBEAT_BASS_COST = 0.7  # more, if that peak has the music's usual bass
MAX_CHANCE_SHARE = 0.55  # the most of a peak's fit that is put down to chance, at fast tempos
FOREIGN_COST = 0.3  # for each peak in a section of another tempo; of a related one, with bass
LEVEL_COST = 0.22  # for each peak without bass, in a section at another metrical level
GRID_JITTER_SECONDS = 0.013  # the standard deviation of a clear peak around a grid's beat
BLUR_SECONDS = 0.012  # what the faintest peak adds to that
FREE_JITTER_SECONDS = 0.04  # the same in free timing, around where two beats before predict it

# What is read from the pieces.
MIN_JUMP_SHARE = 0.03  # by which the tempo jumps at the start of a section
MIN_GRID_CHANGE_SHARE = 0.007  # the same between two grids, over the product of their minutes
MIN_STEADY_SHARE = 0.8  # of the activation, that keeps within 4% of a steady section's tempo
MIN_STEADY_HEIGHT = 0.2  # of a steady section's usual peak

# The bars. The unit is the nat: log odds.
DOWNBEAT_DOUBT = 0.03  # odds that are added for and against each downbeat, so that none is sure
METER_WEIGHT = 0.2  # for each beat, times the logarithm of the network's chance of its meter
METER_DOUBT = 0.02  # added to each such chance
NOTE_CHANGE_WEIGHT = 1.5  # for each factor of e by which the notes change more than on other beats
REPEAT_WEIGHT = 3.0  # for each beat, times its likeness to those 1, 2 and 4 bars away
COMPOUND_WEIGHT = 0.15  # for each beat in two, if the beats divide in three
UNACCENTED_WEIGHT = 1.5  # for each beat in four, if no beat stands out
OFFBEAT_BAR_WEIGHT = 0.4  # of the beat activation, which moves to the off-beats after an odd bar
MIDDLE_OF_FOUR_WEIGHT = 0.2  # of a downbeat's odds, for the third beat of four
MIDDLE_OF_SEVEN_WEIGHT = 0.7  # the same for the fifth beat of seven
SHORT_BAR_COST = 9.8  # for each bar that is cut short
NEW_METER_COST = 12.0  # for each change of meter
TWO_COST = 0.04  # for each beat in two
THREE_COST = 0.02  # for each beat in three
ODD_METER_COST = 0.08  # for each beat in five or seven
ODD_EIGHTHS_COST = 0.16  # for each beat in 5/8, 7/8 or 9/8
LONG_BAR_COST = 0.1  # for each beat in six or eight
