"""The errors that users are meant to see."""


class InputError(ValueError):
    """Something that the user can mend. The message names the place and the cause; commands exit with 2."""


class RunError(RuntimeError):
    """A run that started and could not finish, say on a full disk. Commands exit with 1."""
