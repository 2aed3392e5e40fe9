"""The model file format, inference in numpy alone, and the shipped weights."""
