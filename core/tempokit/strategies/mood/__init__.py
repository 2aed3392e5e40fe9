"""Chen et al. 2009."""
