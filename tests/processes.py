"""What tests run in other processes, which must be able to import it."""

import os
import signal
import sys
import time
from pathlib import Path

import bloodnet

COMMAND = [sys.executable, "-m", "bloodnet"]


def run_until_call(action, db, fatal_call, calls):
    """Call a bloodnet function, and die without warning on its nth step that touches the database."""
    # Generators count once a row, so they put kills in the middle of the bulk inserts.
    watched = ("insert", "insert_whole", "do_execute", "do_commit", "do_close", "<genexpr>")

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
