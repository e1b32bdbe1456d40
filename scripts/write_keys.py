"""Writes docs/study-keys.md and docs/bridge-keys.md from the schemas. A test keeps them in step."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from quakespan.study.json_schemas import json_schemas

Schema = dict[str, Any]
DOCS = Path(__file__).resolve().parents[1] / "docs"
OPENING = """\
# Keys of `{name}.toml`

<!-- Written by scripts/write_keys.py from the docstrings of the keys. Edit those. -->

[The {name} file]({name}.md) explains how these fit together. A bare number is in the unit shown;
text may carry another, as in `"12 ft"`. `[]` marks a list of tables.
"""
SHARED = {
    "Abutment": "An abutment",
    "Concrete": "Concrete",
    "Contact": "A contact",
    "Factor": "A factor",
    "Scatter": "Scatter",
    "Spring": "A spring",
    "Steel": "Steel",
}
FIRST = ("kind", "extends", "model", "records", "analysis", "solver")
WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}
BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}


def plain(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(plain, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else json.dumps(value)


class Page:
    def __init__(self, schema: Schema) -> None:
        self.tables, self.headings = schema["$defs"], {}
        self.sections = list(self.section("Top level", "", schema))

    def section(self, heading: str, path: str, table: Schema) -> Iterator[str]:
        known, rows = set(self.headings), []
        first = [x for x in FIRST[: 1 if path else None] if x in table["properties"]]
        for name, key in (dict.fromkeys(first) | table["properties"]).items():
            default = f"`{plain(key['default'])}`" if "default" in key else ""
            default = "needed" if name in table.get("required", ()) else default
            value = self.value(key, f"{path}.{name}".lstrip("."))
            rows.append(f"| `{name}` | {value} | {default} | {key.get('description', '')} |")
        about = f"{table['description']}\n\n" if "description" in table else ""
        head = "| Key | Value | Default | Meaning |\n| --- | --- | --- | --- |\n"
        yield f"## {heading}\n\n{about}{head}" + "\n".join(rows) + "\n"
        for name in [x for x in self.headings if x not in known]:
            yield from self.section(*self.headings[name], self.tables[name])

    def link(self, reference: str, path: str) -> str:
        name = reference.rpartition("/")[2]
        kind = self.tables[name]["properties"].get("kind", {})
        label = kind.get("const") or ("points" if "gumbel" in kind.get("enum", ()) else "")
        heading = SHARED.get(name, f"`{path}`{label and f', {label}'}")
        heading = self.headings.setdefault(name, (heading, path))[0]
        anchor = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        return f"[{label or 'table'}](#{anchor})"

    def value(self, key: Schema, path: str) -> str:
        if "$ref" in key:
            return self.link(key["$ref"], path)
        if choices := key.get("anyOf") or key.get("oneOf"):
            return " or ".join(dict.fromkeys(self.value(each, path) for each in choices))
        if "const" in key or "enum" in key:
            return ", ".join(f"`{plain(x)}`" for x in key.get("enum") or [key["const"]])
        if parts := key.get("prefixItems"):
            each = [self.value(x, path) for x in parts]
            return f"{len(each)} of: {each[0]}" if len(set(each)) == 1 else f"[{'; '.join(each)}]"
        if key.get("type") == "array":
            most = f" (up to {key['maxItems']:,})" if "maxItems" in key else ""
            return f"list{most} of: {self.value(key['items'], f'{path}[]')}"
        if key.get("type") == "object":
            named = key.get("additionalProperties")
            is_typed = isinstance(named, dict) and named
            return f"by name: {self.value(named, f'{path}.NAME')}" if is_typed else "table"
        kinds = key.get("type", "any")
        kinds = [kinds] if isinstance(kinds, str) else kinds
        text = " or ".join(WORDS.get(x, x) for x in kinds)
        text = key["x-unit"] or "number" if "x-unit" in key else text
        bounds = [f"{sign} {key[x]:,.10g}" for x, sign in BOUNDS.items() if x in key]
        return ", ".join([text, *bounds])


def pages() -> dict[Path, str]:
    return {
        DOCS / f"{name}-keys.md": "\n".join([OPENING.format(name=name), *Page(schema).sections])
        for name, schema in json_schemas().items()
    }


if __name__ == "__main__":
    for file, text in pages().items():
        file.write_text(text, encoding="utf-8")
