"""Synthetic training material with true beats and bars. It never serves to measure accuracy."""
