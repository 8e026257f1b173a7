"""The error that bad data raise."""


class PanelError(ValueError):
    """The data cannot be read or tested as given. The message names the cause and the remedy."""
