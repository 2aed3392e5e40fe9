"""The decoder: activations in, times out. docs/reference/decoder.md explains it."""
