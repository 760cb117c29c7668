"""The one error that users are meant to see."""


class InputError(ValueError):
    """Something that the user can mend. The message names the place and the cause; commands exit with 2."""
