import pytest

import quakespan as qs
from quakespan.examples import example_study, examples


@pytest.mark.parametrize("name", examples())
@pytest.mark.slow
def test_every_study_of_every_example_loads(name):
    for file in example_study(name).parent.glob("*.toml"):
        assert file.name == "bridge.toml" or qs.load_study(file).cases[-1].model.edps


@pytest.mark.parametrize("name", ["humboldt-bay", "humboldt-bay-springs", "humboldt-bay-ground"])
def test_examples_that_share_tables_are_written_whole_and_commented(name, tmp_path):
    study = qs.init(name, tmp_path)
    texts = {file.name: file.read_text(encoding="utf-8") for file in tmp_path.iterdir()}
    assert not any(mark in text for text in texts.values() for mark in ("{%", "{#"))
    assert "# published, Table 9.1" in texts["study.toml"] and "extends" not in texts["study.toml"]
    assert "# published, Table 5.3" in texts["bridge.toml"]
    assert len(qs.load_study(study).question.mechanisms) == 6
