"""Schreiber & Müller 2017."""
