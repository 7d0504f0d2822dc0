"""The deployment files, against their schemas and the program's own settings."""

import re
import subprocess

import kubernetes_validate
import pytest
import yaml


@pytest.fixture
def resources(root):
    folder = root / "deploy/kubernetes"
    names = yaml.safe_load((folder / "kustomization.yaml").read_text())["resources"]
    assert {*names, "kustomization.yaml"} == {path.name for path in folder.glob("*.yaml")}
    return [resource for name in names for resource in yaml.safe_load_all((folder / name).read_text())]


def test_kubernetes_resources_fit_their_schemas(resources):
    for resource in resources:
        kubernetes_validate.validate(resource, "1.33", strict=True)


def test_every_selector_and_autoscaler_finds_a_deployment(resources):
    deployments = [resource for resource in resources if resource["kind"] == "Deployment"]
    pods = [deployment["spec"]["template"]["metadata"]["labels"] for deployment in deployments]
    for spec in (resource["spec"] for resource in resources):
        if "scaleTargetRef" in spec:
            assert spec["scaleTargetRef"]["name"] in [deployment["metadata"]["name"] for deployment in deployments]
        else:
            assert spec["selector"].get("matchLabels", spec["selector"]) in pods


def test_compose_files_fit_their_schema(root):
    files = sorted((root / "deploy").glob("compose*.yaml"))
    subprocess.run(["check-jsonschema", "--builtin-schema", "vendor.compose-spec", *files], check=True)
    assert len(files) == 2


def test_every_setting_that_is_set_exists(root):
    known = set(re.findall(r'env = "(SBOXEQ_\w+)"', (root / "src/cli/settings.rs").read_text()))
    files = [root / "Dockerfile", *(path for path in (root / "deploy").rglob("*") if path.is_file())]
    used = {name for path in files for name in re.findall(r"SBOXEQ_\w+", path.read_text())}
    assert used and used <= known
