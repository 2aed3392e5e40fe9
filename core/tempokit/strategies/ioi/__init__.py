"""Chang & Lin 2005."""
