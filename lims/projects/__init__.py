"""Projects, their partner labs and members, and what each role may do."""
