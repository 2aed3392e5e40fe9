"""Curves in, times out: the tempo curve and the beats."""
