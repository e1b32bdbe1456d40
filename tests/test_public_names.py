import re
from pathlib import Path

import pytest

import quakespan as qs

MANUAL = (Path(__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", qs.__all__)
def test_each_public_name_exists_and_is_in_the_manual(name):
    assert callable(getattr(qs, name))
    assert re.search(rf"[`(]{name}[`(]", MANUAL)
