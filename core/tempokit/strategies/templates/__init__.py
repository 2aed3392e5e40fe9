"""Peeters 2010."""
