"""Work for helper processes, which must be able to import it."""

import os
import time


def square_once_helped(marker, main, helper_dies, number):
    """The square, and who worked it out. The main process waits until a helper has taken an item."""
    if os.getpid() != main:
        marker.touch()
        if helper_dies:
            os._exit(1)
    deadline = time.monotonic() + 120
    while not marker.exists():
        assert time.monotonic() < deadline, "no helper came"
        time.sleep(0.01)
    return number * number, os.getpid()
