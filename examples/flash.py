"""Flash the terminal on each beat: tempokit live --format json | python examples/flash.py"""

import json
import sys
import time

RED, BLUE, PLAIN, CLEAR = "\033[41m", "\033[44m", "\033[0m", "\033[2J\033[H"

try:
    for line in sys.stdin:
        beat = json.loads(line)
        text = f"{beat['number']} of {beat['meter']}, {beat['bpm']:.0f} BPM"
        print(RED if beat["number"] == 1 else BLUE, CLEAR, text, sep="", end="", flush=True)
        time.sleep(0.08)
        print(PLAIN, CLEAR, text, sep="", end="", flush=True)
except KeyboardInterrupt:
    print(PLAIN, CLEAR, sep="", end="")
