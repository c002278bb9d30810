"""The one error that bad input raises."""


class InputError(Exception):
    """A file, flag or setting is wrong. The message names where and why, and is shown as it is."""
