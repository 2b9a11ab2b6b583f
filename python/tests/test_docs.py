from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from peano._connection import command

ROOT = Path(__file__).parents[2]


def blocks(page: str, language: str) -> list[str]:
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def shown(source: str) -> list[str]:
    return re.findall("(?:#|//) Output: (.*)", source)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples(page: str, capsys: pytest.CaptureFixture[str]) -> None:
    source = "".join(blocks(page, "python"))
    if not source and page == "README.md":
        pytest.skip("it has no Python")
    exec(source, {})  # noqa: S102
    assert capsys.readouterr().out.splitlines() == shown(source) != []


@pytest.mark.skipif(not shutil.which("node"), reason="it needs node")
def test_the_client_in_javascript() -> None:
    (source,) = blocks("docs/protocol.md", "js")
    environment = {**os.environ, "PEANO": command()}
    output = subprocess.check_output(["node", "--input-type=module", "-e", source], env=environment, text=True)
    assert output.splitlines() == shown(source) != []


def test_the_exchange_in_the_protocol() -> None:
    lines = "".join(blocks("docs/protocol.md", "text")).splitlines()
    requests, replies = ([line[2:] for line in lines if line.startswith(mark)] for mark in "><")
    output = subprocess.check_output([command(), "serve"], input="\n".join(requests), text=True)
    assert output.splitlines() == replies != []
