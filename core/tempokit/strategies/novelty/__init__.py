"""Schreiber & Müller 2014."""
