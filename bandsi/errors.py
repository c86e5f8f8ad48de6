"""The error that bad input raises."""


class BandsiError(Exception):
    """Base of every error that bad input raises. The message names the cause and the remedy."""
