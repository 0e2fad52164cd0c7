"""Start and watch real processes."""

import sys
import time
from pathlib import Path

import psutil

PYTHON = [sys.executable, "-S"]  # which starts sooner

# Leaves one child in its process group and, where that can be followed, one outside it.
BREED = """
import os, subprocess, sys, time
def breed(record):
    sleep = [sys.executable, "-S", "-c", "import time; time.sleep(300)"]
    kids = [subprocess.Popen(sleep, start_new_session=s) for s in (False, sys.platform == "linux")]
    with open(record, "a") as file:
        print(os.getpid(), *(kid.pid for kid in kids), file=file)
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


def recorded(record):
    """The process ids that `breed` has written."""
    return list(map(int, Path(record).read_text().split())) if Path(record).exists() else []


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_all_end(record):
    assert recorded(record)
    wait_until(lambda: not any(map(is_running, recorded(record))))
