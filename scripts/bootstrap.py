"""Installs quakespan into a virtual environment of its own, then runs the example or the tests.

    python3 scripts/bootstrap.py example [DIR]
    python3 scripts/bootstrap.py test [PYTEST ARGUMENTS]

The tests that are marked slow are left out; -m slow runs those, and -m "" all.
The environment is .venv in the checkout, or the folder that QUAKESPAN_VENV names.
"""

import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]


def run(*command: object, folder: "Path | None" = None) -> None:
    if code := subprocess.call([str(word) for word in command], cwd=folder):
        sys.exit(code)


def install(extras: str) -> Path:
    """Returns the environment's Python."""
    home = Path(os.environ.get("QUAKESPAN_VENV") or CHECKOUT / ".venv").resolve()
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(home, symlinks=os.name != "nt", with_pip=find_spec("ensurepip") is not None)
    pip: list[object] = [python, "-m", "pip"]
    if subprocess.run([python, "-c", "import pip"], capture_output=True).returncode:
        # Debian and Ubuntu leave out ensurepip; a pip outside the environment can still fill it.
        if find_spec("pip") is None:
            sys.exit("This Python has no pip. Install pip for it, or use one from python.org.")
        pip = [sys.executable, "-m", "pip", "--python", python]
    print(f"Installing quakespan into {home} ...", flush=True)
    run(*pip, "install", "--quiet", f"{CHECKOUT}{extras}")
    return python


def main(task: str = "", *arguments: str) -> None:
    if not (3, 11) <= sys.version_info[:2] <= (3, 14):
        sys.exit("quakespan needs Python 3.11 to 3.14; run this script with one of them.")
    # -P keeps the checkout off the import path: what runs is what was installed.
    if task == "example":
        python, folder = install(""), Path(*arguments[:1] or ["humboldt-bay"])
        if not (folder / "study.toml").exists():
            run(python, "-P", "-m", "quakespan", "init", "humboldt-bay", folder)
        run(python, "-P", "-m", "quakespan", "run", folder / "study.toml")
    elif task == "test":
        quick = ("-m", "not slow")  # a later -m replaces it
        run(install("[test]"), "-P", "-m", "pytest", *quick, *arguments, folder=CHECKOUT)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
