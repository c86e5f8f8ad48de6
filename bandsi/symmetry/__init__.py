"""Groups, their fixed points and their representations."""
