import pytest

from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from railsim.study.loading import load_study
from tests.railsim.study.studies import TWO_CONDITIONS, study_of, write_study

LAST = TWO_CONDITIONS + '[[conditions]]\nname = "last"\n'
PROBES = '[probes]\nquestions = ["speed"]\n'


@pytest.mark.parametrize(
    ("keys", "last", "culprit", "words"),
    [
        ("", 'changes.cab.aidd = "preview"', "aidd", "Did you mean 'aid'"),
        ("", 'changes.cab.aid = "previw"', "previw", "Did you mean 'preview'"),
        ("", 'changes.signalling = "nine-aspect"', "nine", "no such file"),
        ("", "changes.cab.risk_foresight = true", "foresight", "response times would mean nothing"),
        ("", "changes.seed = 4", "seed", "comes from the study's own"),
        ("", 'changes.trains = [{ id = "9" }]', "trains", "none to drive"),
        ("", 'changes.events = [{ action = "stick_vehicle", target = "Lain" }]', "Lain", "'Lane'"),
        ("", '[[conditions]]\nname = "Last"', "Last", "another condition"),
        ('[changes]\nview.look = "noon"', "", "noon", "changes.view.look"),
        ('[ratings]\nafter = ["mood.toml", "worklod"]', "", "worklod", "Did you mean 'workload'"),
        ('[ratings]\nafter = ["mood.toml", "mood.toml"]', "", "mood", "already a scale"),
        ('[ratings]\nlater = ["mood.toml"]', "", "later", "expected 'start'"),
        ('[probes]\nat_s = [5]\nquestions = ["sped"]', "", "sped", "Did you mean 'speed'"),
        ('[probes]\nat_s = [5]\nquestions = ["trains_late"]', "", "trains_late", "no driver's"),
        (PROBES + "at_s = [5]\ntolerances.mode = 1", "", "tolerances", "not asked here"),
        (PROBES + "at_s = [5, 15]", "changes.duration_s = 12", "at_s", "the 12 s of 'last'"),
        (PROBES + "count = 2", "", "count", "do not fit"),
        ('[[bonus]]\nper = "accident"\npoints = 1\nwithin_m = 2', "", "bonus", "only to stop"),
        ("format = 2", "", "format", "newer railsim"),
    ],
)
def test_a_mistake_anywhere_is_reported_with_its_line(tmp_path, keys, last, culprit, words):
    path = write_study(tmp_path, keys, LAST + last)
    line = next(n for n, text in enumerate(path.read_text().split("\n"), 1) if culprit in text)
    with pytest.raises(InputError) as caught:
        load_study(path)
    assert caught.value.place.startswith(f"{path}, line {line},")
    assert words in str(caught.value)


def test_a_page_that_is_too_long_is_the_only_fault_in_its_list(tmp_path):
    with pytest.raises(InputError) as caught:
        study_of(tmp_path, f'instructions = ["Short.", "{"x" * 1501}"]')
    assert caught.value.place.endswith("line 2, instructions[2]")
    assert caught.value.cause.endswith("expected at most 1500 characters")


def test_a_mistake_in_a_scale_is_reported_in_the_scales_own_file(tmp_path):
    path = write_study(tmp_path, '[ratings]\nafter = ["mood.toml"]')
    with (tmp_path / "mood.toml").open("a") as file:
        file.write("step = 0.3\n")
    with pytest.raises(InputError, match=r"mood\.toml, line 7, items\[2\].*whole number of steps"):
        load_study(path)


def test_foresight_is_refused_also_when_it_comes_from_the_base_scenario(tmp_path):
    path = write_study(tmp_path)
    with (tmp_path / "drive.toml").open("a") as file:
        file.write("[cab]\nrisk_foresight = true\n")
    with pytest.raises(InputError, match=r"drive\.toml, line 9, cab\.risk_foresight"):
        load_study(path)


def test_a_condition_changes_the_studys_changes_table_by_table(tmp_path):
    inputs = study_of(
        tmp_path, '[changes.cab]\naid = "preview"\nrisk_display = "gauge_and_tone"'
    ).inputs
    cabs = {name: each.plan.settings.cab for name, each in inputs.items()}
    assert {name: (cab.aid, cab.risk_display) for name, cab in cabs.items()} == {
        "off": ("preview", "none"),
        "on": ("preview", "gauge_and_tone"),
    }


def test_the_digest_follows_every_file_but_not_a_comment(tmp_path):
    path = write_study(tmp_path, '[ratings]\nafter = ["mood.toml"]')
    digests = [load_study(path).digest]
    for name, old, new in [
        ("trial.toml", "[ratings]", "# A remark.\n[ratings]"),
        ("mood.toml", "Calm", "Serene"),
        ("drive.toml", "20", "21"),
        ("line.toml", "120", "110"),
    ]:
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        digests.append(load_study(path).digest)
    assert digests[0] == digests[1] and len(set(digests)) == 4


def test_a_dispatchers_trains_need_no_people(tmp_path):
    study = study_of(tmp_path, 'role = "dispatcher"')
    assert study.inputs["on"].plan.trains[0].driver is DriverKind.SIMULATED


@pytest.mark.parametrize(
    ("name", "aspects", "setting", "levels"),
    [
        (
            "automation",
            5,
            "modes",
            [["manual"], ["manual", "cruise", "programmed_stop"], ["manual", "autopilot"]],
        ),
        ("aiding", 7, "aid", ["basic", "preview", "predictor", "advisor"]),
        ("feedback", 5, "risk_display", ["none", "gauge"]),
    ],
)
def test_each_shipped_study_varies_one_thing_in_the_cab(name, aspects, setting, levels):
    study = load_study(name)
    plans = [study.inputs[condition.name].plan for condition in study.file.conditions]
    assert study.file.design == "within" and not study.warnings()
    assert [getattr(plan.settings.cab, setting) for plan in plans] == levels
    assert len({plan.settings.cab.model_dump_json(exclude={setting}) for plan in plans}) == 1
    assert {len(plan.signalling.aspects) for plan in plans} == {aspects}
