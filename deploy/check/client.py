"""A caller of the service."""

import json
import re
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from typing import Any

from processes import eventually

Json = dict[str, Any]
NO_ANSWER = 0


@dataclass
class Client:
    address: str
    key: str = ""

    def send(self, path: str, body: Json | None = None, timeout: float = 30, method: str = "GET") -> tuple[int, str]:
        headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {self.key}"} if self.key else {})
        connection = HTTPConnection(self.address, timeout=timeout)
        try:
            connection.request("POST" if body else method, path, json.dumps(body) if body else None, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()
        except (OSError, HTTPException) as error:
            return NO_ANSWER, str(error)
        finally:
            connection.close()

    def status(self, path: str, body: Json | None = None, timeout: float = 30) -> int:
        return self.send(path, body, timeout)[0]

    def json(self, path: str, body: Json | None = None) -> Json:
        status, text = self.send(path, body)
        assert status in (200, 202), f"{path}: {status} {text}"
        return json.loads(text)

    def submit(self, request: Json) -> str:
        return self.json("/v1/jobs", request)["id"]

    def cancel(self, job_id: str) -> None:
        assert self.send(f"/v1/jobs/{job_id}/cancel", method="POST")[0] == 200
        assert self.finished(job_id)["status"] == "cancelled"

    def job(self, job_id: str) -> Json:
        return self.json(f"/v1/jobs/{job_id}")

    def finished(self, job_id: str) -> Json:
        eventually(lambda: self.job(job_id)["finished_at"], f"job {job_id} to finish")
        return self.job(job_id)

    def busy_workers(self) -> int:
        [count] = re.findall(r"^sboxeq_busy_workers (\d+)", self.send("/metrics")[1], re.MULTILINE)
        return int(count)
