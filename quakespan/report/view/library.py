"""plotly.js, from the package that its makers publish. The package itself is never imported."""

import base64
import gzip
from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def packed_library() -> tuple[str, str]:
    """Its notice of copyright, and its text under gzip and base64; empty if it is not installed."""
    spec = find_spec("plotly")
    file = (
        Path(spec.origin).parent / "package_data" / "plotly.min.js"
        if spec and spec.origin
        else None
    )
    if file is None or not file.is_file():
        return "", ""
    code = file.read_bytes()
    notice = code[:400].decode(errors="ignore").partition("*/")[0].replace("*", "").strip("/ \n")
    return " ".join(notice.split()), base64.b64encode(gzip.compress(code, 2, mtime=0)).decode()
