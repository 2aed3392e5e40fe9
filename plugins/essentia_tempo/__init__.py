"""Tempo algorithms in Essentia's manner: ``essentia_tempo.standard`` and ``.streaming``."""
