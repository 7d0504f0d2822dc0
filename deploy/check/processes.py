"""Running programs, and waiting for their effects."""

import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


class CommandFailed(Exception):
    """A program exited with an error. The message has its standard error."""


def run(*command: str | Path, stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=180)
    if done.returncode != 0:
        raise CommandFailed(f"{' '.join(map(str, command))} exited with {done.returncode}: {done.stderr}")
    return done.stdout.strip()


@contextmanager
def background(*command: str | Path, log: Path) -> Iterator[None]:
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            yield
        finally:
            if process.poll() is not None:
                print(log.read_text())
            process.kill()


def eventually(attempt: Callable[[], T | None], what: str, seconds: float = 90) -> T:
    """Returns the first true value that `attempt` gives."""
    deadline = time.monotonic() + seconds
    while not (value := attempt()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.2)
    return value
