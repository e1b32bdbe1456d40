"""The shipped bridges and studies: a folder each, as a user would write them.

A file that ends in `.j2` is a template, so that examples of one bridge can share its tables.
"""

import atexit
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp

from jinja2 import Environment, PackageLoader

from quakespan.errors import InputError, suggest
from quakespan.textfile import user_path

_HERE = Path(__file__).parent


def examples() -> dict[str, str]:
    """Each example's name, and the comment that its study file opens with."""
    return {
        study.parent.name: _text(study).partition("\n")[0].strip("# ")
        for study in sorted(_HERE.glob("*/study.toml*"))
    }


def example_study(name: str) -> Path:
    """An example to read, in a folder that lasts as long as this process."""
    return init(name, _scratch() / name)


@cache
def _scratch() -> Path:
    folder = mkdtemp(prefix="quakespan-examples-")
    atexit.register(rmtree, folder, ignore_errors=True)
    return Path(folder)


def _text(source: Path) -> str:
    if source.suffix != ".j2":
        return source.read_text(encoding="utf-8")
    loader = PackageLoader(__name__, ".")
    templates = Environment(loader=loader, trim_blocks=True, keep_trailing_newline=True)
    return templates.get_template(f"{source.parent.name}/{source.name}").render()


def init(example: str, folder: str | Path | None = None) -> Path:
    """Copy an example into `folder` (by default, one of its name), and return its study file.

    A file that is already there is never overwritten.
    """
    if example not in examples():
        raise InputError(f'"{example}" is not an example; {suggest(example, examples())}')
    target = user_path(example if folder is None else folder)
    sources = [path for path in (_HERE / example).iterdir() if path.is_file()]
    write_new(target, {x.name.removesuffix(".j2"): _text(x) for x in sources}, "the example's")
    return target / "study.toml"


def write_new(folder: Path, texts: Mapping[str, str], whose: str) -> None:
    """Writes all the files; or none, if one is there already with other contents."""
    files = {folder / name: text.encode() for name, text in texts.items()}
    try:
        for file, content in files.items():
            if file.exists() and file.read_bytes() != content:
                raise InputError(f"{file}: exists, and is not {whose}; name another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for file, content in files.items():
            file.write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
