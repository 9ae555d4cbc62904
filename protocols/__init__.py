"""What is done to cells on test, and what comes of it."""
