"""Settings, the one pipeline, and the ways into it."""
