"""What goes into a review page, and what it holds."""

import json
import re

from tempokit import Candidate, Estimate


def doubt(bpm, confidence, *others, duration=20):
    candidates = tuple(Candidate(*each) for each in ((bpm, confidence), *others))
    unused = {"speed": None, "steady": True, "strategy": "fusion"}
    return Estimate(
        bpm=bpm, confidence=confidence, candidates=candidates, duration=duration, **unused
    )


def data_of(page):
    text = page.read_text(encoding="utf-8")
    return json.loads(re.search('type="application/json">(.*?)</script>', text)[1])
