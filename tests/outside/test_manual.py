"""Runs every `console` block of the manual against a real server. In expected output, ... is anything."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    pytest.param(*example.partition("\n")[::2], id=page.name)
    for page in PAGES
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.S)
    for example in re.split(r"^\$ ", block, flags=re.M)[1:]
]


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize(("command", "expected"), EXAMPLES)
def test_an_example_prints_what_it_shows(serve, tmp_path, command, expected):
    command = command.replace("localhost:8080", serve())
    env = os.environ | {"PATH": f"{ROOT / 'target/debug'}:{os.environ['PATH']}"}
    printed = subprocess.run(command, shell=True, env=env, cwd=tmp_path, capture_output=True, text=True).stdout
    assert expected and re.fullmatch(
        ".*".join(re.escape(squeezed(part)) for part in expected.split("...")), squeezed(printed)
    ), printed


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target, _, anchor in (
            link.partition("#") for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text())
        ):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else []
            assert not anchor or anchor in [title.lower().replace(" ", "-") for title in titles], (
                f"{page.name}: {anchor}"
            )


def test_every_setting_is_in_the_manual():
    settings = re.findall(r'env = "(SBOXEQ_\w+)"', (ROOT / "src/cli/settings.rs").read_text())
    assert set(settings) == set(re.findall(r"^\| `(SBOXEQ_\w+)`", (ROOT / "docs/operations.md").read_text(), re.M))
