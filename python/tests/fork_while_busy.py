"""Forks again and again while another thread makes this process's first calls. Exits 1 if a child hangs."""

import os
import signal
import sys
import threading

import sboxeq


def work():
    damaged = sboxeq.analyze("AES").canonical.table
    damaged[1] ^= 1
    return sboxeq.analyze(damaged).near and sboxeq.scan(bytes(damaged) * 2).tables


# The children wait for this pipe to close, so that they take no time from the other thread.
start, release = os.pipe()
other = threading.Thread(target=work)
other.start()
children = []
while other.is_alive() and len(children) < 40:
    child = os.fork()
    if child == 0:
        os.close(release)
        os.read(start, 1)
        signal.alarm(60)
        os._exit(0 if work() else 1)
    children.append(child)
os.close(release)
sys.exit(any([os.waitpid(child, 0)[1] for child in children]))
