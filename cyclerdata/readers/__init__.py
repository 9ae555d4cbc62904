"""What each vendor calls its columns, and the machinery that turns a table into records."""
