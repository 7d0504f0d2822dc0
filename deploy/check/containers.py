"""A podman container, as the kernel shows it and as its callers see it."""

import json
import os
import signal
from dataclasses import dataclass
from pathlib import Path

from client import Client, Json
from processes import eventually, run

IMAGE = "localhost/sboxeq"


def pin_bridge_addresses() -> None:
    """A bridge takes the lowest MAC address of its ports, and a change cuts containers off from podman's DNS."""
    for bridge in json.loads(run("ip", "-json", "link", "show", "type", "bridge")):
        run("ip", "link", "set", bridge["ifname"], "address", "02:00:00:00:00:01")


@dataclass(frozen=True)
class Container:
    name: str

    def inspect(self) -> Json:
        return json.loads(run("podman", "container", "inspect", self.name))[0]

    def pid(self) -> int:
        """The id of its main process, or 0 while there is none."""
        return self.inspect()["State"]["Pid"]

    def client(self, key: str = "", port: int = 8080) -> Client:
        """A restart can change the address, so ask again after one."""
        [network] = self.inspect()["NetworkSettings"]["Networks"].values()
        assert network["IPAddress"], f"{self.name} has no address"
        return Client(f"{network['IPAddress']}:{port}", key)

    def execute(self, *command: str, user: str = "") -> str:
        return run("podman", "exec", f"--user={user}", self.name, *command)

    def process_status(self) -> dict[str, str]:
        lines = Path(f"/proc/{self.pid()}/status").read_text().splitlines()
        return {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}

    def memory_limit(self) -> str:
        """In bytes, from version 2 of cgroups or from version 1."""
        return self.execute("sh", "-c", "cd /sys/fs/cgroup; cat memory.max || cat memory/memory.limit_in_bytes")

    def cpu_limit(self) -> float | None:
        """In cores, from version 2 of cgroups or from version 1."""
        script = "cd /sys/fs/cgroup; cat cpu.max || cat cpu/cpu.cfs_quota_us cpu/cpu.cfs_period_us"
        quota, period = self.execute("sh", "-c", script).split()
        return None if quota in ("max", "-1") else int(quota) / int(period)

    def crash(self) -> None:
        """Sends SIGKILL, and waits for the restart policy. After `podman kill`, that would not apply."""
        pid = self.pid()
        assert pid > 0
        os.kill(pid, signal.SIGKILL)
        eventually(lambda: self.pid() not in (0, pid), f"{self.name} to be restarted")

    def stop(self) -> int:
        """Sends its stop signal, and returns its exit status."""
        run("podman", "stop", self.name)
        return self.inspect()["State"]["ExitCode"]

    def start(self) -> None:
        run("podman", "start", self.name)
