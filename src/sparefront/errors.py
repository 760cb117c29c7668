"""The errors that users are meant to see."""

import errno
import os

NO_GPU = (
    "settings, device: 'gpu' was asked for, but JAX finds no GPU on this machine. "
    "Install sparefront with its 'cuda' extra on a machine that has one, or set device to 'auto' or 'cpu'."
)
NO_ROOM = "There is no room on the disk. Free some, and the same command will carry on."

# Windows has words of its own for a full disk.
_FULL = [*map(os.strerror, (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)), "not enough space on the disk"]


class InputError(ValueError):
    """Something that the user can mend. The message names the place and the cause; commands exit with 2."""


class RunError(RuntimeError):
    """A run that started and could not finish, say on a full disk. Commands exit with 1."""


def is_full_disk(message: str) -> bool:
    return any(phrase in message for phrase in _FULL)
