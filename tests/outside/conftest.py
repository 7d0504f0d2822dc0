"""Tests that need tools from outside Rust. They run the debug build, or the one that SBOXEQ_PROGRAM names."""

import json
import os
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def serve(tmp_path):
    """Starts a server on a free loopback port, with settings by name, and returns its URL."""
    processes = []

    def start(**settings):
        env = {name: value for name, value in os.environ.items() if not name.startswith("SBOXEQ_")}
        env |= {f"SBOXEQ_{name.upper()}": value for name, value in {"listen": "127.0.0.1:0", **settings}.items()}
        program, log = os.environ.get("SBOXEQ_PROGRAM", ROOT / "target/debug/sboxeq"), tmp_path / "log"
        with log.open("w") as out:
            processes.append(subprocess.Popen([program], env=env, cwd=tmp_path, stderr=out))
        for _ in range(600):
            if (text := log.read_text()).endswith("\n"):
                return json.loads(text.splitlines()[0])["url"]
            time.sleep(0.05)
        raise AssertionError("the server did not start")

    yield start
    for process in processes:
        process.kill()
        process.wait()
