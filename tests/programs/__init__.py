"""Drivers for the real programs that read what we write."""
