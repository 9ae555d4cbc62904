"""PDF reports, and the home page."""
