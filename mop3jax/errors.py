"""The one error that users are expected to see."""


class InputError(ValueError):
    """Bad input. The message names the place and the cause; the command exits with status 2."""
