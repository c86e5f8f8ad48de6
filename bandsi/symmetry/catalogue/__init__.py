"""Named crystal groups and standard labels."""
