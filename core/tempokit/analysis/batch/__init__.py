"""Many files at once, each in a process that may crash without harming the rest."""
