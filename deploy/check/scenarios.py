"""What must hold for Compose and for Kubernetes alike."""

import random
from dataclasses import dataclass

import pytest

from client import Client
from containers import Container
from processes import CommandFailed, eventually

EQUIVALENT = {"s1": "AES", "s2": "SM4"}
INEQUIVALENT = {"s1": "AES", "s2": "SKINNY_8"}
BATCH_SIZE = 20


def assert_confined(container: Container) -> None:
    status = container.process_status()
    assert status["Name"] == "sboxeq"
    assert set(status["Uid"].split()) == set(status["Gid"].split()) == {"10001"}
    assert int(status["CapBnd"], 16) == 0
    assert status["NoNewPrivs"] == "1"
    # The folder's permissions could refuse the write too, so the reason is checked.
    with pytest.raises(CommandFailed, match="Read-only file system"):
        container.execute("touch", "/written", user="0")


def submit_batch(api: Client) -> dict[str, bool]:
    """Returns the verdict that each job must reach, by its id."""
    requests = [EQUIVALENT, INEQUIVALENT] * (BATCH_SIZE // 2)
    return {api.submit(request): request is EQUIVALENT for request in requests}


def assert_solved(api: Client, verdicts: dict[str, bool]) -> None:
    for job_id, equivalent in verdicts.items():
        job = api.finished(job_id)
        assert job["status"] == "succeeded", job
        assert job["result"]["equivalent"] == equivalent


def start_endless_job(api: Client) -> str:
    """The paper's search, without its invariant, does not finish on two random 12-bit permutations."""
    s1, s2 = (random.Random(seed).sample(range(4096), 4096) for seed in (1, 2))
    job_id = api.submit({"s1": s1, "s2": s2, "algorithm": "sosm_dfs", "ablate": ["sosm"]})
    wait_for_attempt(api, job_id, 1)
    return job_id


def wait_for_attempt(api: Client, job_id: str, attempt: int) -> None:
    def is_running() -> bool:
        job = api.job(job_id)
        return (job["status"], job["attempts"]) == ("running", attempt)

    eventually(is_running, f"attempt {attempt} of job {job_id}")


def wait_until_ready(container: Container) -> None:
    eventually(lambda: container.client().status("/readyz") == 200, f"{container.name} to be ready")


@dataclass
class Replicas:
    """An API without workers, two workers, and their database."""

    api: Container
    workers: list[Container]
    database: Container
    key: str

    def caller(self) -> Client:
        return self.api.client(self.key)

    def wait_until_ready(self) -> None:
        for container in (self.api, *self.workers):
            wait_until_ready(container)

    def busy_worker(self) -> Container:
        def the_only_one() -> Container | None:
            busy = [worker for worker in self.workers if worker.client().busy_workers()]
            return busy[0] if len(busy) == 1 else None

        return eventually(the_only_one, "exactly one worker to be busy")

    def kill_a_worker_and_restart_the_api(self) -> None:
        endless = start_endless_job(self.caller())
        holder = self.busy_worker()
        verdicts = submit_batch(self.caller())
        holder.crash()
        verdicts |= submit_batch(self.caller())
        assert self.api.stop() == 0
        self.api.start()
        self.wait_until_ready()

        # Only the loss of its worker gives a job a second attempt.
        wait_for_attempt(self.caller(), endless, 2)
        assert_solved(self.caller(), verdicts)
        self.caller().cancel(endless)

    def stop_a_busy_worker(self) -> None:
        eventually(lambda: not any(worker.client().busy_workers() for worker in self.workers), "idle workers")
        endless = start_endless_job(self.caller())
        holder = self.busy_worker()
        assert holder.stop() == 0
        [other] = set(self.workers) - {holder}
        eventually(other.client().busy_workers, "the other worker to take the job")
        assert self.caller().job(endless)["attempts"] == 1
        self.caller().cancel(endless)
        holder.start()
        self.wait_until_ready()
