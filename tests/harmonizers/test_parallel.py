import os
import time
from contextlib import contextmanager

import pytest

from harmonizers.errors import InputError
from harmonizers.io import parallel

ITEMS = range(12)
inside = False


@contextmanager
def setting():
    global inside
    inside = True
    try:
        yield
    finally:
        inside = False


def tell(item):
    time.sleep(0.02)  # so that the pool has handed out its first items
    return item, os.getpid(), inside


def refuse_the_fourth(item):
    if tell(item)[0] == 3:
        raise InputError("no fourth")


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    monkeypatch.setattr(parallel, "SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.setattr(parallel, "workers", lambda: 2)


def test_processes_share_the_work_within_their_setting_and_keep_the_order():
    told = parallel.in_processes(tell, ITEMS, "Telling", setting)
    items, processes, were_inside = zip(*told, strict=True)
    assert items == tuple(ITEMS)
    assert len(set(processes)) == 2
    assert all(were_inside)
    assert not inside


def test_another_process_reports_bad_input_as_this_one_would():
    with pytest.raises(InputError, match="no fourth"):
        parallel.in_processes(refuse_the_fourth, ITEMS, "Refusing")
