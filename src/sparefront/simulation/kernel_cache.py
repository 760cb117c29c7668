"""Where both simulators keep their compiled code."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def kernel_cache() -> Path | None:
    """A folder that only this user can write, since what is in it gets executed. None if there can be none."""
    folder = user_cache_path("sparefront") / "kernels"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    shared = os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022)
    return None if shared or not os.access(folder, os.W_OK) else folder
