"""HTML pages from the templates beside this file. Users' text is escaped."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from quakespan.report import phrases


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("quakespan.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["rounded"] = phrases.rounded
    return templates


def render(template: str, **values: object) -> str:
    return _templates().get_template(template).render(phrases=phrases, **values)
