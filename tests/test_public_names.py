import re
import subprocess
import sys
from pathlib import Path

import pytest

import quakespan as qs

MANUAL = (Path(__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", qs.__all__)
def test_each_public_name_exists_and_is_in_the_manual(name):
    assert callable(getattr(qs, name))
    assert re.search(rf"[`(]{name}[`(]", MANUAL)


@pytest.mark.slow
def test_a_type_checker_outside_the_package_sees_the_real_signatures(tmp_path):
    lines = ["import quakespan as qs", *(f"reveal_type(qs.{name})" for name in qs.__all__)]
    lines += ['qs.modal(qs.load_study("study.toml"), count="three")', "qs.no_such_name"]
    (tmp_path / "user.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "user.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert said.count('Revealed type is "def (') == len(qs.__all__)
    assert re.findall(r"error: .*\[(.*)\]", said) == ["arg-type", "attr-defined"]


def test_help_imports_none_of_the_large_libraries():
    command = [sys.executable, "-P", "-X", "importtime", "-m", "quakespan", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    found = set(re.findall(r"\| +(\w+)", imports))
    assert "typer" in found and not found & {"numpy", "pandas", "pydantic", "matplotlib", "jinja2"}
