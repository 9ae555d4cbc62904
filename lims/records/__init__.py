"""What every record shares: an author, one door for access, corrections with a reason, and history."""
