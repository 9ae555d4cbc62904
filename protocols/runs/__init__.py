"""Data files, the runs that they make up, and the results computed from them."""
