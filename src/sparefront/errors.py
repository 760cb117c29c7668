"""The errors that users are meant to see."""

NO_GPU = (
    "settings, device: 'gpu' was asked for, but JAX finds no GPU on this machine. "
    "Install sparefront with its 'cuda' extra on a machine that has one, or set device to 'auto' or 'cpu'."
)
NO_ROOM = "There is no room on the disk. Free some, and the same command will carry on."

# As Linux, macOS and Windows say it. Windows also translates it, but keeps the number.
_FULL = (
    *("No space left on device", "quota exceeded", "File too large"),
    *("not enough space on the disk", "[WinError 112]", "(os error 112)"),
)


class InputError(ValueError):
    """Something that the user can mend. The message names the place and the cause; commands exit with 2."""


class RunError(RuntimeError):
    """A run that started and could not finish, say on a full disk. Commands exit with 1."""


def is_full_disk(message: str) -> bool:
    return any(phrase in message for phrase in _FULL)
