"""The service against its own spec."""

import importlib
import subprocess
import sys


def test_schemathesis_finds_nothing(serve, tmp_path):
    url = serve(api_keys="tester:secret", default_timeout="200ms", max_timeout="200ms")
    command = ["schemathesis", "run", f"{url}/openapi.json", "--header", "Authorization: Bearer secret"]
    # A schema cannot say that a table's length is a power of two, so data that fits it may still get a 422.
    checks = ["--checks", "all", "--exclude-checks", "positive_data_acceptance"]
    bounds = ["--seed", "1", "--max-examples", "50", "--workers", "1", "--request-timeout", "70"]
    outcome = subprocess.run([*command, *checks, *bounds], cwd=tmp_path, capture_output=True, text=True, timeout=400)
    assert outcome.returncode == 0, outcome.stdout


def test_a_generated_client_solves_a_pair(serve, root, tmp_path):
    generate = ["openapi-python-client", "generate", "--meta", "none"]
    subprocess.run([*generate, "--path", root / "openapi/openapi.json", "--output-path", tmp_path / "made"], check=True)
    sys.path.insert(0, str(tmp_path))
    made, models, submit_job = (
        importlib.import_module(f"made{part}") for part in ("", ".models", ".api.jobs.submit_job")
    )
    client = made.AuthenticatedClient(serve(api_keys="tester:secret"), token="secret", httpx_args={"trust_env": False})

    present = models.SBoxDescription(text="C56B90AD3EF84712")
    job = submit_job.sync(client=client, body=models.EquivalenceRequest(s1="PRESENT", s2=present), wait=30)
    assert job.status == models.Status.SUCCEEDED and job.result.equivalent
    assert len(job.result.witness.a.columns) == 4

    refusal = submit_job.sync(client=client, body=models.EquivalenceRequest(s1="AES", s2=[0, 1]))
    assert refusal.code == models.Code.DIMENSION_MISMATCH
