"""Load the installed library as a host does, and run it on clicks."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_float, c_int, c_uint, c_void_p
from pathlib import Path
from typing import Any

from tempokit import TempoError
from vamp_tempo import compiler

SAMPLE_RATE = 22050
CLICK_BPM = 120
CLICKS = 24
API_VERSION = 2


class _Feature(ctypes.Structure):
    _fields_ = (
        ("times", c_int * 3),
        ("count", c_uint),
        ("values", POINTER(c_float)),
        ("label", c_char_p),
    )


class _FeatureList(ctypes.Structure):
    _fields_ = (("count", c_uint), ("features", POINTER(_Feature)))


class _Plugin(ctypes.Structure):
    _fields_ = (
        ("api_version", c_uint),
        ("texts", c_char_p * 4),
        ("version", c_int),
        ("copyright", c_char_p),
        ("parameter_count", c_uint),
        ("parameters", c_void_p),
        ("program_count", c_uint),
        ("programs", c_void_p),
        ("input_domain", c_int),
        ("instantiate", CFUNCTYPE(c_void_p, c_void_p, c_float)),
        ("cleanup", CFUNCTYPE(None, c_void_p)),
        ("initialise", CFUNCTYPE(c_int, c_void_p, c_uint, c_uint, c_uint)),
        ("functions_not_called", c_void_p * 12),
        ("process", CFUNCTYPE(c_void_p, c_void_p, POINTER(POINTER(c_float)), c_int, c_int)),
        ("get_remaining_features", CFUNCTYPE(POINTER(_FeatureList), c_void_p)),
    )


def check(folder: Path) -> float:
    """The tempo that the installed plugin finds in clicks at ``CLICK_BPM``."""
    path = folder.absolute() / compiler.library_file()
    if not path.exists():
        raise TempoError("not installed; run: tempokit vamp install", path)
    entry: Any = ctypes.CDLL(str(path)).vampGetPluginDescriptor
    entry.restype = POINTER(_Plugin)
    descriptor = entry(API_VERSION, 0)
    plugin = descriptor.contents
    beat = (c_float * (SAMPLE_RATE * 60 // CLICK_BPM))(1.0, -1.0, 0.5, -0.5)
    handle = plugin.instantiate(descriptor, SAMPLE_RATE)
    try:
        if not plugin.initialise(handle, 1, len(beat), len(beat)):
            raise TempoError("the plugin could not start its worker", path)
        for _ in range(CLICKS):
            plugin.process(handle, ctypes.pointer(ctypes.cast(beat, POINTER(c_float))), 0, 0)
        tempo = plugin.get_remaining_features(handle)[0]
        bpm = tempo.features[0].values[0] if tempo.count else 0.0
    finally:
        plugin.cleanup(handle)
    if abs(bpm - CLICK_BPM) > 1:
        raise TempoError(f"the plugin found {bpm:.1f} BPM in clicks at {CLICK_BPM}", path)
    return bpm
