"""The shipped bridges and studies: a folder each, as a user would write them."""

from pathlib import Path

from quakespan.errors import InputError, suggest

_HERE = Path(__file__).parent


def examples() -> dict[str, str]:
    """Each example's name, and the comment that its study file opens with."""
    return {
        study.parent.name: study.read_text(encoding="utf-8").partition("\n")[0].strip("# ")
        for study in sorted(_HERE.glob("*/study.toml"))
    }


def example_study(name: str) -> Path:
    if name not in examples():
        raise InputError(f'"{name}" is not an example; {suggest(name, examples())}')
    return _HERE / name / "study.toml"


def init(example: str, folder: str | Path | None = None) -> Path:
    """Copy an example into `folder` (by default, one of its name), and return its study file.

    A file that is already there is never overwritten.
    """
    sources = [path for path in example_study(example).parent.iterdir() if path.is_file()]
    target = Path(example if folder is None else folder)
    try:
        for source in sources:
            copy = target / source.name
            if copy.exists() and copy.read_bytes() != source.read_bytes():
                raise InputError(f"{copy}: exists, and is not the example's; name another folder")
        target.mkdir(parents=True, exist_ok=True)
        for source in sources:
            (target / source.name).write_bytes(source.read_bytes())
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None
    return target / "study.toml"
