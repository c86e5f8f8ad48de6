"""From a group to its indicator table."""
