"""The errors that users are meant to see."""

NO_GPU = (
    "settings, device: 'gpu' was asked for, but JAX finds no GPU on this machine. "
    "Install sparefront with its 'cuda' extra on a machine that has one, or set device to 'auto' or 'cpu'."
)


class InputError(ValueError):
    """Something that the user can mend. The message names the place and the cause; commands exit with 2."""


class RunError(RuntimeError):
    """A run that started and could not finish, say on a full disk. Commands exit with 1."""
