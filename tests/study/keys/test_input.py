import shutil

import pytest

import quakespan as qs


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (
            "bridge.bents[0].column.height",
            "-12 m",
            'bridge.toml: bents[0].column.height = "-12 m": must be positive',
        ),
        (
            "bridge.bents[0].column.hieght",
            7,
            'column.hieght = 7: unknown key; did you mean "height"?',
        ),
        ("bridge.bents[0].column.height", "7 kN", "not a unit of length"),
        ("bridge.bents[0].column.height", 7000, "a bare number is in m"),
        ("bridge.bents[0].column.section", "ronud", 'did you mean "round"'),
        (
            "bridge.bents[0].joint.kind",
            "continous",
            'joint.kind = "continous": is not known; did you mean "continuous"',
        ),
        ("bridge.sections.round.diameter", 0, "sections.round.diameter = 0: must be positive"),
        ("bridge.sections.round.steel.yield_strength", 420, "a bare number is in kPa"),
        ("bridge.sections.round.wall", 1.0, "wall = 1.0: leaves no hollow"),
        ("bridge.deck.density", 2400, "deck.density = 2400: is implausible"),
        ("bridge.deck.spans", [30, 30, 30], "3 spans need 2 [[bents]]"),
        ("bridge.connections.seat.gap.clearance", 25.4, "seat.gap.clearance = 25.4: must be less"),
        ("bridge.damping.ratio", 5, "damping.ratio = 5: must be less than 1"),
        ("bridge.p_delta", "no", "true or false"),
        ("analysys", {}, 'study.toml: analysys: unknown key; did you mean "analysis"?'),
        ("analysis.levels", [0.5, -1], "analysis.levels[1] = -1: must be positive"),
        ("analysis.levels", [], "needs at least 1"),
        ("analysis.levels", [0.5, "0.5 g"], "same level twice"),
        ("analysis.im", "SA", "not an intensity measure"),
        ("analysis.im", "Sa(1.0)", 'hazard.im = "PGA": is PGA, but analysis.im is Sa(1)'),
        ("records", {"suite": "p695-farfield"}, 'did you mean "p695-far-field"'),
        ("records.files", ["motions/motion-l.AT2"], 'matches no file; did you mean "motion-'),
        ("model.file", "brige.toml", 'did you mean "bridge.toml"'),
        ("hazard.return_periods", [500, 20, 20000], "rises between 0.05 and 0.5"),
        (
            "damage[0].edp",
            "pier_drfit",
            'damage[0].edp = "pier_drfit": is not an EDP of this model; did you mean "pier_drift"',
        ),
        ("damage[0].states[0].capacity", "40 kN", 'states[0].capacity = "40 kN"'),
        ("damage[0].states[0].capacity", 40, "a bare number is in m"),
        ("loss.years", 10**12, "loss.years"),
        ("damage[3].edp", "x", "choose an entry from [0] to [0]"),
    ],
)
def test_bad_input_is_refused_by_name_before_any_run(study_file, key, value, words):
    with pytest.raises(qs.InputError) as refusal:
        qs.simulate(qs.load_study(study_file, {key: value}))
    assert words in str(refusal.value)
    assert not (study_file.parent / "results").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them_read_the_same(study_file, encoding):
    bridge = study_file.with_name("bridge.toml")
    clean = qs.load_study(study_file).model.fingerprint()
    text = bridge.read_text().replace("Two spans", "Brücke").replace("\n", "\r\n")
    bridge.write_bytes(text.encode(encoding))
    model = qs.load_study(study_file).model
    assert (model.name, model.fingerprint()) == ("Brücke", clean)


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("step = 0,005", "decimal point"),
        ("step = 5 ms", "in quotes"),
        ('f = "a\\motions"', "with /"),
    ],
)
def test_broken_toml_names_the_line_and_the_mend(study_file, line, mend):
    study_file.write_text(f"[solver]\n{line}\n")
    with pytest.raises(qs.InputError, match=rf"(?s)line 2.*{mend}"):
        qs.load_study(study_file)


def test_a_pattern_ignores_case_and_takes_backslashes(study_file):
    assert len(qs.load_study(study_file, {"records.files": ["motions\\*.at2"]}).records) == 4


def test_a_record_that_would_count_twice_is_refused(study_file):
    motions = study_file.parent / "motions"
    shutil.copy(motions / "motion-0.AT2", motions / "copy.AT2")
    with pytest.raises(qs.InputError, match="copy and motion-0 are the same motion"):
        qs.simulate(qs.load_study(study_file))


def test_a_code_page_is_harmless_in_a_comment_and_refused_in_a_value(study_file):
    bridge = study_file.with_name("bridge.toml")
    text = "# Brücke" + bridge.read_text()
    bridge.write_bytes(text.encode("cp1252"))
    assert qs.load_study(study_file).model.name == "Two spans"
    bridge.write_bytes(text.replace("Two spans", "Мост").encode("cp1251", errors="ignore"))
    with pytest.raises(qs.InputError, match=r"line 2: .*UTF-8"):
        qs.load_study(study_file)


@pytest.mark.parametrize(("key", "value"), [("height", -1), ("section", "none")])
def test_a_fault_in_a_bent_names_its_pier(humboldt, key, value):
    with pytest.raises(qs.InputError, match=rf"bents\[2\].column.{key}.*\(bents\[2\] is pier 3\)"):
        humboldt({f"bridge.bents[2].column.{key}": value})


def test_a_bridge_file_by_itself_has_the_modes_of_its_study_and_makes_no_runs(study_file, command):
    bridge, taller = study_file.with_name("bridge.toml"), "bents[0].column.height=9"
    alone = command("modal", bridge, "--json", "--set", taller)[1]
    whole = command("modal", study_file, "--json", "--set", f"bridge.{taller}")[1]
    assert periods(alone) == periods(whole) != periods(command("modal", bridge, "--json")[1])
    assert command("section", bridge)[0] == command("pushover", bridge, "--target=20mm")[0] == 0
    status, _, error = command("run", bridge)
    assert status == 2 and "is a bridge file" in error


def periods(document):
    return [mode["period_s"] for mode in document]


def test_piers_that_earn_the_same_caution_share_it(tmp_path):
    facts = {"spans": ["80 ft"] * 3, "width": "30 ft", "column": ["5 ft"], "height": ["22 ft"]}
    drafted = qs.draft("girders", tmp_path, columns=1, designed=1968, **facts)
    (caution,) = (x for x in qs.load_study(drafted.study).cautions if "outside the tests" in x)
    assert caution.startswith("Each of piers 1, 2 lies outside")
