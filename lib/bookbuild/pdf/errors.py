"""The one error of printing."""


class PdfError(Exception):
    """The PDF cannot be made. The message gives the cause and the remedy."""
