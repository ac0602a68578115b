"""The one error that users are meant to see."""


class InputError(ValueError):
    """A file, option or value that cannot be used. The message names the place and the cause."""
