"""Work for other processes, in a module that is quick for them to import."""

import os
import signal
import time


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)


def meet(folder, item):
    """Ends only once two items are being worked on."""
    (folder / item).touch()
    wait_for(lambda: len(list(folder.iterdir())) == 2)
    return item, os.getpid()


def square_or_die_once(mark, caller, number):
    """Kills the first worker that takes it. The caller waits for that to happen."""
    if os.getpid() == caller:
        wait_for(mark.exists)
    elif not mark.exists():
        mark.touch(exist_ok=False)
        os.kill(os.getpid(), signal.SIGKILL)
    return number * number
