"""Ways of choosing the tempo: one module each, listed in ``registry``."""
