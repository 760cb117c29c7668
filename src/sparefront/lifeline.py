"""Ties a process to the one that started it, by a pipe on its standard input. That holds however the parent ends."""

import os
import threading
from queue import SimpleQueue


def lines_from_parent() -> SimpleQueue[str]:
    """The lines that come down the pipe. When it closes, this process ends at once."""
    lines: SimpleQueue[str] = SimpleQueue()
    # Children must not inherit the pipe: on Windows, a read that waits on it would block them.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def read() -> None:
        rest = b""
        while more := os.read(pipe, 1 << 16):  # a buffered file would hold a lock that Python needs in order to exit
            *whole, rest = (rest + more).split(b"\n")
            for line in whole:
                lines.put(line.decode())
        os._exit(1)

    threading.Thread(target=read, daemon=True).start()
    return lines
