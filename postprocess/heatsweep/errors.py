"""The package's one exception."""


class HeatsweepError(Exception):
    """A file or an argument that cannot be used. The message names the cause and the remedy."""
