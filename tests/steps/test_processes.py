"""Work that is shared among processes is all done, once, whatever becomes of the helpers."""

import multiprocessing
import os
from functools import partial

import pytest
from helpers.sharing import square_once_helped

from sparefront.steps.processes import in_processes


@pytest.mark.parametrize("helper_dies", [False, True])
def test_every_item_gets_its_result(tmp_path, helper_dies):
    work = partial(square_once_helped, tmp_path / "helped", os.getpid(), helper_dies)
    done = sorted(in_processes(work, range(9), 2, prepare=int))
    assert [(item, square) for item, (square, _) in done] == [(n, n * n) for n in range(9)]
    assert len({pid for _, (_, pid) in done}) == (1 if helper_dies else 2)
    assert not multiprocessing.active_children()


def test_an_error_is_raised_in_the_job():
    with pytest.raises(ValueError, match="'x'"):
        list(in_processes(int, ["1", "x", "3"], 2, prepare=int))
    assert not multiprocessing.active_children()
