"""The new values of a track's tempo fields, with what it takes to undo them.

``tag`` is always the tempo that beets would read in the file now.
"""

import math
from typing import Any

from beets.library import Item

import tempokit
from beets_tempo import fields, files, records
from beets_tempo.fields import Change
from beets_tempo.records import Record, Step

STATE = ("bpm", *fields.TYPES, fields.SAID, fields.GRID)


def computed(
    item: Item, estimate: "tempokit.library.Analysis", tag: int | None, joins: bool
) -> Change:
    assert estimate.bpm is not None
    exact = round(estimate.bpm, 2)
    change: Change = {
        "bpm": _whole(exact),
        fields.EXACT: exact,
        fields.CONFIDENCE: round(estimate.confidence, 3),
        fields.COMPUTED: _whole(exact),
        fields.EDITED: None,
    }
    # A quick estimate knows of no bars.
    change |= bars_of(estimate) if estimate.has_bars else _outdated_bars(item, exact)
    change = _completed(item, change, estimate.speed, tag)
    history, step = records.history_of(item), _step(item, change, tag)
    last = step_to_undo(item)
    if joins and not (files.is_news(item, tag) or files.is_respelled(item, last)):
        if last and not last.get("bars_only"):
            return change | records.history_change([*history[:-1], _extended(last, step)])
        if item.bpm == change["bpm"] and not files.has_other_tempos(item):
            return change
    is_empty = not item.bpm and set(step.get("fields", {}).values()) <= {None, "", "0"}
    if is_empty and not fields.is_owned(item):
        return change
    return change | {fields.PREVIOUS: item.bpm} | records.history_change([*history, step])


def said(item: Item, bpm: float | None, bars: dict[str, Any], tag: int | None) -> Change:
    """What the user gives through the plugin: a tempo, 0 for none, or None for the bars alone."""
    change: Change = {"bpm": item.bpm}
    if bpm is not None:
        exact = round(bpm, 2)
        change = {
            "bpm": _whole(exact),
            fields.EXACT: exact or None,
            fields.CONFIDENCE: None,
            fields.COMPUTED: None,
            fields.EDITED: _whole(exact),
            fields.PREVIOUS: item.bpm,
        }
        speed = tempokit.speed_of(exact) if exact else None
        change = _completed(item, change | _outdated_bars(item, exact), speed, tag)
    step = _step(item, change, tag) | ({"bars_only": True} if bpm is None else {})
    history = records.history_change([*records.history_of(item), step])
    return change | records.said_change(bars) | history


def gridded(item: Item, old: str | None, new: str | None, tag: int | None, joins: bool) -> Change:
    history, last = records.history_of(item), step_to_undo(item)
    # One undo of both must not cost a grid that came between.
    is_unbroken = last and (
        "grid" not in last or files.digest(old) == fields.own(item, fields.GRID)
    )
    if joins and last and is_unbroken:
        history[-1] = {"grid": old} | last
    else:
        history.append(_step(item, {"bpm": item.bpm}, tag) | {"bars_only": True, "grid": old})
    return {fields.GRID: files.digest(new)} | records.history_change(history)


def bars_of(analysis: "tempokit.library.Analysis | None") -> Change:
    meter, first = (analysis.meter, analysis.first_downbeat) if analysis else (None, None)
    return {fields.METER: meter, fields.FIRST_DOWNBEAT: None if first is None else round(first, 3)}


def edited(item: Item, bpm: int, tag: int | None) -> Change:
    """A tempo that the user gave through beets. ``item`` still has the old one."""
    is_tempo, exact = tempokit.is_tempo(bpm), fields.own(item, fields.EXACT)
    change: Change = {
        "bpm": bpm,
        fields.EXACT: exact if tempokit.is_tempo(exact) and _whole(exact) == bpm else None,
        fields.CONFIDENCE: None,
        fields.COMPUTED: None,
        fields.EDITED: bpm if is_tempo else None,
    }
    speed = tempokit.speed_of(bpm) if is_tempo and item.get(fields.SPEED) else None
    if history := records.history_of(item):
        history[-1] |= {"version": records.HISTORY_VERSION, "edited": True}
    change |= _outdated_bars(item, bpm)
    return _completed(item, change, speed, tag) | records.history_change(history)


def adopted(item: Item, bpm: float, tag: int | None) -> Change:
    """A tempo that came with the file, in a field that beets does not read."""
    if fields.is_owned(item):
        return {}
    return {"bpm": _whole(bpm)} | records.record_change(Record(_whole(bpm), tag), is_owned=False)


def seen(item: Item, tag: int | None, writing: bool = False) -> Change:
    """Only the record: the tempo stays, and the file holds ``tag``."""
    record = Record(item.bpm, tag, records.record_of(item).speed, writing)
    return records.record_change(record, fields.is_owned(item))


def identified(item: Item) -> Change:
    """The fingerprint of the audio, for as long as the plugin holds anything worth keeping."""
    if not (
        fields.is_owned(item) or fields.own(item, fields.SAID) or fields.own(item, fields.GRID)
    ):
        return {fields.AUDIO: None}
    return {fields.AUDIO: files.audio_of(item) or fields.own(item, fields.AUDIO)}


def forgotten(item: Item) -> Change:
    """Without anything that the plugin stored."""
    names = (*STATE[1:], fields.HISTORY, fields.RECORD, fields.AUDIO)
    return {name: None for name in names if name != fields.SPEED or _may_set_speed(item)}


def inherited(item: Item, original: Item) -> Change:
    """All that the plugin stored on the ``original``."""
    names = set(forgotten(item)) & set(forgotten(original))
    return {name: fields.own(original, name) for name in names}


def step_to_undo(item: Item) -> Step | None:
    """None if there is none, or if the tempo was edited since."""
    history = records.history_of(item)
    if history and history[-1]["to"] == item.bpm and not history[-1].get("edited"):
        return history[-1]
    return None


def undone(item: Item, step: Step, tag: int | None, has_old_text: bool) -> Change:
    """``has_old_text``: whether the file's tag is the one from before the step."""
    change: Change = {name: step["from"].get(name) for name in STATE}
    exact = change[fields.EXACT]
    then = step.get("record", {"speed": tempokit.speed_of(exact) if exact else None})
    speed = then.get("speed")
    if not _may_set_speed(item):
        speed = None
        del change[fields.SPEED]
    # A tag that the library had not seen before the step is still news after the undo.
    record = Record(change["bpm"], then.get("tag", tag) if has_old_text else tag, speed)
    is_owned = _is_owned(change)
    history = records.history_change(records.history_of(item)[:-1])
    return change | history | records.record_change(record, is_owned)


def _outdated_bars(item: Item, bpm: float) -> Change:
    """The bars outlast halving and doubling, and no other change of tempo."""
    if fields.has_tempo(item) and tempokit.is_tempo(bpm):
        octave = item.bpm * 2.0 ** round(math.log2(bpm / item.bpm))
        if tempokit.metrics.error_class(bpm, octave) == "1":
            return {}
    is_said = "meter" in records.bars_said(item)
    return {fields.FIRST_DOWNBEAT: None} | ({} if is_said else {fields.METER: None})


def _completed(item: Item, change: Change, speed: str | None, tag: int | None) -> Change:
    """With the speed, unless the field holds someone else's value, and with the record."""
    is_owned = _is_owned(change)
    if not _may_set_speed(item):
        return change | records.record_change(Record(change["bpm"], tag), is_owned)
    record = records.record_change(Record(change["bpm"], tag, speed), is_owned)
    return change | {fields.SPEED: speed} | record


def _is_owned(change: Change) -> bool:
    return bool(change[fields.COMPUTED]) or change[fields.EDITED] is not None


def _may_set_speed(item: Item) -> bool:
    # The album's value counts too, since one on the track would hide it.
    is_free = item.get(fields.SPEED) in (None, "", records.record_of(item).speed)
    return is_free and not fields.is_speed_taken()


def _step(item: Item, change: Change, tag: int | None) -> Step:
    record = records.record_of(item)
    if files.is_news(item, tag):
        tag = item.bpm if record.tag is None else record.tag
    step: Step = {
        "version": records.HISTORY_VERSION,
        "to": change["bpm"],
        "from": {name: fields.own(item, name) for name in STATE},
        "record": {"tag": tag, "speed": record.speed},
    }
    return step | ({"fields": in_file.fields} if (in_file := files.tag_of(item)) else {})


def _extended(last: Step, step: Step) -> Step:
    """One step for both. An older one may not know all the fields that the new one changes."""
    if (before := records.fields_before(last)) is None:
        return last | {"to": step["to"]}
    before = step.get("fields", {}) | before
    return last | {"version": step["version"], "to": step["to"], "fields": before}


def _whole(bpm: float) -> int:
    return math.floor(bpm + 0.5)
