"""Ways of choosing the tempo: one module or folder each, listed in ``registry``."""
