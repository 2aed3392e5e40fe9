"""Beats as other programs take them: as markers, and on their own clocks."""
