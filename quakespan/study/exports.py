"""A study's assessment in the formats of other programs."""

from pathlib import Path

from quakespan.report.content import Content
from quakespan.report.openquake import write_openquake
from quakespan.report.pelicun import write_pelicun
from quakespan.study.study import Study


def export_pelicun(study: Study, content: Content, folder: Path) -> list[Path]:
    """Demands, components, fragilities and repair costs. Returns the files."""
    return write_pelicun(content, folder)


def export_openquake(study: Study, content: Content, folder: Path) -> list[Path]:
    """NRML fragility and vulnerability models. Returns the files."""
    return write_openquake(content, folder)
