"""The rendered resources, sent to a real Kubernetes API server that enforces the `restricted` Pod Security level."""

import copy
import json
from collections.abc import Callable, Iterator

import pytest
import yaml

from client import Json
from processes import CommandFailed, background, eventually, run

Kubectl = Callable[..., str]
ETCD = "http://127.0.0.1:2379"
LEVELS = [f"pod-security.kubernetes.io/{mode}=restricted" for mode in ("enforce", "warn")]


@pytest.fixture(scope="module")
def kubectl(tmp_path_factory: pytest.TempPathFactory, secret: str) -> Iterator[Kubectl]:
    """Sends resources to the restricted namespace. A warning counts as a refusal."""
    folder = tmp_path_factory.mktemp("cluster")
    (folder / "tokens").write_text(f"{secret},admin,admin,system:masters\n")
    (folder / "kubeconfig").touch()
    run("openssl", "genrsa", "-out", folder / "key")
    etcd = [
        f"--data-dir={folder}/etcd",
        f"--listen-client-urls={ETCD}",
        f"--advertise-client-urls={ETCD}",
        "--listen-peer-urls=http://127.0.0.1:2380",
    ]
    server = [
        f"--etcd-servers={ETCD}",
        "--bind-address=127.0.0.1",
        "--advertise-address=127.0.0.1",
        "--endpoint-reconciler-type=none",
        f"--cert-dir={folder}",
        f"--token-auth-file={folder}/tokens",
        "--authorization-mode=RBAC",
        "--service-cluster-ip-range=10.96.0.0/24",
        "--service-account-issuer=https://localhost",
        f"--service-account-key-file={folder}/key",
        f"--service-account-signing-key-file={folder}/key",
        # Otherwise a privileged Pod would be refused before Pod Security saw it.
        "--allow-privileged",
    ]
    connection = [
        f"--kubeconfig={folder}/kubeconfig",
        f"--cache-dir={folder}/cache",
        "--server=https://127.0.0.1:6443",
        f"--certificate-authority={folder}/apiserver.crt",
        f"--token={secret}",
    ]

    def send(*arguments: str, stdin: str = "") -> str:
        return run("kubectl", *connection, "--namespace=sboxeq", "--warnings-as-errors", *arguments, stdin=stdin)

    def is_ready() -> bool:
        try:
            return send("get", "--raw=/readyz") == "ok"
        except CommandFailed:
            return False

    with (
        background("etcd", *etcd, log=folder / "etcd.log"),
        background("kube-apiserver", *server, log=folder / "server.log"),
    ):
        eventually(is_ready, "the API server")
        send("create", "namespace", "sboxeq")
        send("label", "namespace", "sboxeq", *LEVELS)
        # In a cluster, a controller makes this account.
        send("create", "serviceaccount", "default")
        yield send


def create_pod(kubectl: Kubectl, template: Json) -> str:
    metadata = template["metadata"] | {"generateName": "sboxeq-"}
    pod = {"apiVersion": "v1", "kind": "Pod", "metadata": metadata, "spec": template["spec"]}
    return kubectl("create", "--filename=-", "--output=name", stdin=json.dumps(pod))


def test_every_resource_is_accepted_without_a_warning(kubectl: Kubectl, resources: list[Json]) -> None:
    created = kubectl("apply", "--validate=strict", "--filename=-", stdin=yaml.safe_dump_all(resources))
    assert created.count(" created") == len(resources)


def test_the_pods_of_both_deployments_are_admitted(kubectl: Kubectl, deployments: dict[str, Json]) -> None:
    """Pod Security refuses only Pods, and no controller runs here to make them."""
    for deployment in deployments.values():
        assert create_pod(kubectl, deployment["spec"]["template"]).startswith("pod/")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"privileged": True, "allowPrivilegeEscalation": True}, "privileged"),
        # The `baseline` level would admit this one.
        ({"capabilities": {}}, "unrestricted capabilities"),
    ],
)
def test_a_less_confined_pod_is_refused(
    kubectl: Kubectl, deployments: dict[str, Json], change: Json, reason: str
) -> None:
    template = copy.deepcopy(deployments["sboxeq-api"]["spec"]["template"])
    template["spec"]["containers"][0]["securityContext"] |= change
    with pytest.raises(CommandFailed, match=f'forbidden: violates PodSecurity "restricted:latest": {reason}'):
        create_pod(kubectl, template)
