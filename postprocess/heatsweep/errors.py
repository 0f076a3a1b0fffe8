"""The package's exception, and its warning."""


class HeatsweepError(Exception):
    """A file or an argument that cannot be used. The message names the cause and the remedy."""


class HeatsweepWarning(UserWarning):
    """A result that may be wrong, or a doubtful choice. The message names the cause."""
