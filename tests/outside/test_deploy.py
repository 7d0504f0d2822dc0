"""The deployment files, against their schemas and the program's own settings."""

import re
import shutil
import subprocess

import kubernetes_validate
import pytest
import yaml


@pytest.fixture
def resources(root, tmp_path):
    """What `kubectl apply -k` would send. Rendering needs no cluster."""
    folder = shutil.copytree(root / "deploy/kubernetes", tmp_path / "kubernetes")
    shutil.copy(folder / "secret.env.example", folder / "secret.env")
    names = yaml.safe_load((folder / "kustomization.yaml").read_text())["resources"]
    assert {*names, "kustomization.yaml"} == {path.name for path in folder.glob("*.yaml")}
    rendered = subprocess.run(["kubectl", "kustomize", folder], check=True, stdout=subprocess.PIPE).stdout
    return list(yaml.safe_load_all(rendered))


def test_every_container_gets_the_named_image_and_the_generated_secret(resources):
    [secret] = [resource for resource in resources if resource["kind"] == "Secret"]
    pods = [resource["spec"]["template"]["spec"] for resource in resources if resource["kind"] == "Deployment"]
    assert len(pods) == 2 and {"SBOXEQ_DATABASE_URL", "SBOXEQ_API_KEYS"} <= set(secret["data"])
    for container in (container for pod in pods for container in pod["containers"]):
        assert re.fullmatch(r"sboxeq:[\d.]+", container["image"])
        assert container["envFrom"] == [{"secretRef": {"name": secret["metadata"]["name"]}}]


def test_kubernetes_resources_fit_their_schemas(resources):
    for resource in resources:
        kubernetes_validate.validate(resource, "1.33", strict=True)


def test_every_selector_and_autoscaler_finds_a_deployment(resources):
    deployments = [resource for resource in resources if resource["kind"] == "Deployment"]
    pods = [deployment["spec"]["template"]["metadata"]["labels"] for deployment in deployments]
    for spec in (resource["spec"] for resource in resources if resource["kind"] != "Secret"):
        if "scaleTargetRef" in spec:
            assert spec["scaleTargetRef"]["name"] in [deployment["metadata"]["name"] for deployment in deployments]
        else:
            assert spec["selector"].get("matchLabels", spec["selector"]) in pods


def test_an_outage_of_the_database_leaves_the_api_in_the_service_and_restarts_nothing(resources):
    """`/readyz` fails without the database, but `/v1/solve` does not need it."""
    paths = {
        (resource["metadata"]["name"], name): probe["httpGet"]["path"]
        for resource in resources
        if resource["kind"] == "Deployment"
        for container in resource["spec"]["template"]["spec"]["containers"]
        for name, probe in container.items()
        if name.endswith("Probe")
    }
    assert paths.pop(("sboxeq-worker", "readinessProbe")) == "/readyz"
    assert paths.pop(("sboxeq-api", "readinessProbe")) == "/healthz"
    assert set(paths.values()) == {"/healthz"}


def test_every_compose_service_has_time_to_stop(root):
    for file in (root / "deploy").glob("compose*.yaml"):
        for name, service in yaml.safe_load(file.read_text())["services"].items():
            assert "stop_grace_period" in service, name


def test_compose_files_fit_their_schema(root):
    files = sorted((root / "deploy").glob("compose*.yaml"))
    subprocess.run(["check-jsonschema", "--builtin-schema", "vendor.compose-spec", *files], check=True)
    assert len(files) == 2


def test_every_setting_that_is_set_exists(root):
    known = set(re.findall(r'env = "(SBOXEQ_\w+)"', (root / "src/cli/settings.rs").read_text()))
    files = [root / "Dockerfile", *root.glob("deploy/*.yaml"), *root.glob("deploy/kubernetes/*")]
    used = {name for path in files for name in re.findall(r"SBOXEQ_\w+", path.read_text())}
    assert used and used <= known
