"""Loads OpenSeesPy. Only worker processes import this: OpenSees can end the process it is in."""

import ctypes
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from quakespan.errors import AnalysisError


def _load_bundled_libraries() -> None:
    """The Linux wheel's LAPACK does not look beside itself for BLAS, so load that first."""
    spec = find_spec("openseespylinux") if sys.platform == "linux" else None
    if spec and spec.origin:
        folder = Path(spec.origin).parent / "lib"
        for pattern in ("libquadmath.so*", "libgfortran.so*", "libblas.so*"):
            for library in sorted(folder.glob(pattern)):
                ctypes.CDLL(str(library), mode=ctypes.RTLD_GLOBAL)


def _load() -> Any:
    try:
        _load_bundled_libraries()
        import openseespy.opensees as opensees
    except (ImportError, OSError, RuntimeError) as error:
        raise AnalysisError(
            f"OpenSeesPy does not load on this machine: {error.__context__ or error}"
        ) from None
    return opensees


ops: Any = _load()
