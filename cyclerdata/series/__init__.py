"""The records of one test: held, checked, mended and joined."""
