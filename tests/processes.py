"""Running other processes, and what tests run in them, which they must be able to import."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import bloodnet

COMMAND = [sys.executable, "-m", "bloodnet"]


def command(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )


def one_clear_line(done, *words):
    assert done.returncode == 1, done.stderr
    (line,) = done.stderr.splitlines()
    assert all(word in line for word in words), line


def obey_file_permissions():
    """Root ignores them unless it gives up the capability to."""
    if os.geteuid() == 0:
        drop_from_bounding_set, override_permissions, read_anything = 24, 1, 2
        for capability in (override_permissions, read_anything):
            assert ctypes.CDLL(None).prctl(drop_from_bounding_set, capability) == 0


def run_until_call(action, db, fatal_call, calls):
    """Call a bloodnet function, and die without warning on its nth step that touches the database."""
    # Generators count each time that they go on, so they put kills in the middle of the bulk inserts.
    watched = (
        "insert",
        "insert_columns",
        "do_execute",
        "do_commit",
        "do_close",
        "_sqlite_inserts",
        "<genexpr>",
    )

    def watch(frame, event, _):
        code = frame.f_code
        in_store = code.co_filename.endswith(("store/rows.py", "engine/default.py"))
        if event == "call" and in_store and code.co_name in watched:
            calls.value += 1
            if calls.value == fatal_call:
                os.kill(os.getpid(), signal.SIGKILL)

    function = getattr(bloodnet, action[0])
    sys.setprofile(watch)
    function(*action[1:], db=db)
    sys.setprofile(None)


def square(number):
    return {"square": number**2}


def square_or_die(marker, number):
    """Seven kills its worker: once if there is a marker file to remember it by, else every time."""
    if number == 7 and not (marker and Path(marker).exists()):
        if marker:
            Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return square(number)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return found
