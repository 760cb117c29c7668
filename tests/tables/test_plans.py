"""Plans and failure logs: their forms, their faults, and the way back to a table."""

import numpy as np
import polars as pl
import pytest
from helpers.input_files import FORMS, assert_says, study, write
from helpers.places import PROJECT

from sparefront.demand.sampling import draw_failures
from sparefront.errors import InputError
from sparefront.model.schema import FAILURES, PLANS
from sparefront.tables.failures import failures_frame, read_failures
from sparefront.tables.loading import load_study
from sparefront.tables.plans import plans_frame, read_plans

PLAN_TEXT = """plan,part,site,target,reorder,level,supplier
lean,00123,North,3,1,1,Hub
lean,5310-00-123-4567,Depot,1,,Discard,
lean,00123,South,0,,,
007,00123,Depot,2,,3,
007,5310-00-123-4567,North,0,,2,Depot
"""
LOG_TEXT = """scenario,day,site,path,damage
10,5.5,South,603 > 00123 > NA,0.519 > 0.25
2,7,North,12E3,
2,1.03,North,603>5310-00-123-4567,0.75
2,1.021,South,00123,0
7,,,,
"""


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return load_study(study(tmp_path_factory.mktemp("clean")))


def saved(folder, text, form="crlf"):
    extension, change = FORMS[form]
    return write(folder, {f"table{extension}": change(text)}) / f"table{extension}"


@pytest.mark.parametrize("form", FORMS)
def test_plans_in_every_form(form, clean, tmp_path):
    # Parts: 00123, 12E3, 5310-..., 603, NA. Sites: Depot, Hub, North, South.
    names, plans = read_plans(clean, saved(tmp_path, PLAN_TEXT, form))
    assert names == ["lean", "007"]
    stocked = {(*at, plans.target[*at], plans.reorder[*at]) for at in np.argwhere(plans.target)}
    assert stocked == {(0, 0, 2, 3, 1), (0, 2, 0, 1, 0), (1, 0, 0, 2, 1)}
    assert (plans.reorder[plans.target == 0] == -1).all()
    assert plans.level.tolist() == [[1, 4, 4, 1, 4], [3, 4, 2, 1, 4]]
    assert plans.supplier.tolist() == [[-1, 0, 1, 0], [-1, 0, 0, 0]]


@pytest.mark.parametrize("form", FORMS)
def test_failure_logs_in_every_form(form, clean, tmp_path):
    assert failures_frame(clean, read_failures(clean, saved(tmp_path, LOG_TEXT, form))).rows() == [
        (1, 25 / 24, "North", ["603", "5310-00-123-4567"], [0.75]),  # in one hour, the log's order holds
        (1, 25 / 24, "South", ["603", "00123"], [0]),
        (1, 7, "North", ["603", "00123", "12E3"], [0, 0]),
        (2, None, None, None, None),
        (3, 5.5, "South", ["603", "00123", "NA"], [0.519, 0.25]),
    ]


def test_written_plans_state_everything_and_read_back(clean, tmp_path):
    names, plans = read_plans(clean, saved(tmp_path, PLAN_TEXT))
    frame = plans_frame(clean, names, plans)
    assert frame.schema == PLANS
    for (_,), plan in frame.group_by("plan"):
        assert (plan["part"].n_unique(), plan["site"].n_unique(), plan["level"].null_count()) == (4, 4, 0)
        assert (plan["supplier"].is_null() == (plan["site"] == "Depot")).all()
    again = read_plans(clean, frame)[1]
    assert all((getattr(plans, name) == getattr(again, name)).all() for name in vars(plans))


@pytest.mark.parametrize("scale", [1e-9, 0.02, 1])
def test_drawn_failures_read_back_exactly(scale, tmp_path):
    scaled = load_study(study(tmp_path), {"failure_scale": scale})
    drawn = draw_failures(scaled, "search", 20)
    failures_frame(scaled, drawn).write_parquet(tmp_path / "log [1].parquet")
    assert list(failures_frame(scaled, drawn).schema.items()) == list(FAILURES.items())[:5]
    again = read_failures(scaled, tmp_path / "log [1].parquet")
    used = np.arange(2) < scaled.paths.depth[drawn.path, None]
    assert again.scenarios == 20 and (again.damage == drawn.damage * used).all()
    assert all((getattr(drawn, name) == getattr(again, name)).all() for name in ("scenario", "hour", "base", "path"))


LOTS_TEXT = """day,site,path,units,no_fault
9,North,12E3,50000,
3,North,603 > 00123,,TRUE
4,South,603 > 00123,2,false
"""


def test_lots_and_sound_removals_read_back(clean, tmp_path):
    log = read_failures(clean, saved(tmp_path, LOTS_TEXT))
    frame = failures_frame(clean, log)
    assert frame.schema == FAILURES
    for failures in (log, read_failures(clean, frame)):
        assert (failures.units.tolist(), failures.no_fault.tolist()) == ([1, 2, 50000], [True, False, False])
    plain = read_failures(clean, saved(tmp_path, "day,site,path,units,no_fault\n9,North,12E3,1,false\n"))
    assert plain.units is None and plain.no_fault is None


@pytest.mark.parametrize(
    ("row", "phrase"),
    [("603,2,", "takes no spares"), ("00123,2,true", "is one unit"), ("12E3,,true", "fitted directly")],
)
def test_lots_and_sound_removals_that_cannot_be(row, phrase, clean, tmp_path):
    with pytest.raises(InputError, match=f"row 5.*{phrase}"):
        read_failures(clean, saved(tmp_path, f"{LOTS_TEXT}5,North,{row}\n"))


def test_a_plan_may_order_only_when_someone_waits(clean, tmp_path):
    plans = read_plans(clean, saved(tmp_path, PLAN_TEXT.replace("North,3,1", "North,3,-1")))[1]
    assert (plans.target[0, 0, 2], plans.reorder[0, 0, 2]) == (3, -1)


def test_an_id_may_hold_the_mark_that_separates_a_path(tmp_path):
    odd = load_study(write(tmp_path, {"parts": "part,failures_per_year,lead_days\n</script><b>,1,5\n"}))
    log = pl.DataFrame({"day": [1, 2], "site": "BASE", "path": ["EQUIPMENT > </script><b>", "</script><b>"]})
    assert read_failures(odd, log).path.tolist() == [1, 1]


def test_an_id_guarded_against_spreadsheets_is_known(tmp_path):
    odd = load_study(write(tmp_path, {"parts": "part,failures_per_year,lead_days\n=1+1,1,5\n"}))
    assert read_plans(odd, saved(tmp_path, "part,site,target\n'=1+1,BASE,3\n"))[1].target.ravel().tolist() == [3, 0]


def test_a_failure_after_the_window_is_left_out_with_a_warning(clean, tmp_path, caplog):
    assert len(read_failures(clean, saved(tmp_path, LOG_TEXT.replace("2,7,", "2,9000,")))) == 3
    assert_says(caplog.text, "row 3", "after the window")


@pytest.mark.parametrize(
    ("text", "old", "new", "phrases"),
    [
        (PLAN_TEXT, "North,3,1", "North,3,3", ['row 2, column "reorder"', "-1 to 2"]),
        (PLAN_TEXT, "North,3,1", "North,2.5,1", ['row 2, column "target"', "whole"]),
        (PLAN_TEXT, "South,0,,,", "South,0,,3,", ['row 4, column "level": "3" disagrees with "1" in row 2']),
        (PLAN_TEXT, "South,0,,,", "North,4,1,,", ['row 4, column "target"', "row 2"]),
        (PLAN_TEXT, "South,0,,,", "South,0,,,Hub", ['row 4, column "supplier"', 'go to "Depot"']),
        (PLAN_TEXT, "Depot,2,,3", "Depot,2,,2", ['row 5, column "level"', '"1", "3", "discard"']),
        (PLAN_TEXT, "Depot,2,,3", "Depot,2,,", ['plan "007" gives "00123" no level']),
        (PLAN_TEXT, "lean,00123,South,0", "lean,603,South,1", ["row 4", "is equipment"]),
        (PLAN_TEXT, "lean,00123,South", "lean,12E4,South", ["row 4", 'nearest is "12E3"']),
        (PLAN_TEXT, "lean,00123,South", ",00123,South", ['row 4, column "plan"']),
        (PLAN_TEXT, PLAN_TEXT.partition("\n")[2], "", ["no rows"]),
        (LOG_TEXT, "12E3", "NA", ["row 3", "several places", "603 > 00123 > NA"]),
        (LOG_TEXT, "12E3", "603 > 12E3", ["row 3", "does not follow", "603 > 00123 > 12E3"]),
        (LOG_TEXT, "12E3", "603 > 0123", ["row 3", 'nearest is "00123"']),
        (LOG_TEXT, "12E3", "603", ["row 3", "repairs row at echelon 1"]),
        (LOG_TEXT, "7,North", "7,Hub", ['row 3, column "site"', "depot"]),
        (LOG_TEXT, "2,7,", "2,,", ['row 3, column "day"', "needs a value"]),
        (LOG_TEXT, "2,7,", "2,-7,", ['row 3, column "day"', "negative"]),
        (LOG_TEXT, "0.519 > 0.25", "0.519", ['row 2, column "damage"', "2 values"]),
        (LOG_TEXT, "7,,,,", "Exported in May,,,,", ['row 6, column "scenario"', "not a number"]),
        (LOG_TEXT, "0.75", "1", ['row 4, column "damage"', "below 1"]),
    ],
    ids=lambda value: "" if len(str(value)) > 25 else None,
)
def test_faults(text, old, new, phrases, clean, tmp_path):
    with pytest.raises(InputError) as caught:
        (read_plans if text is PLAN_TEXT else read_failures)(clean, saved(tmp_path, text.replace(old, new)))
    assert_says(str(caught.value), "table.csv", *phrases)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("label", ["n/a", "NaN", "-"])
def test_a_placeholder_among_numbered_scenarios_is_refused(label, clean, tmp_path):
    with pytest.raises(InputError, match=r'row 3, column "scenario".*not a number'):
        read_failures(clean, saved(tmp_path, LOG_TEXT.replace("2,7,", f"{label},7,")))


@pytest.mark.parametrize(("label", "scenarios", "warns"), [("2", 3, False), ("\uff12", 3, False), ("about 2", 4, True)])
def test_a_name_among_numbered_scenarios_gets_a_warning(label, scenarios, warns, clean, tmp_path, caplog):
    assert read_failures(clean, saved(tmp_path, LOG_TEXT.replace("2,7,", f"{label},7,"))).scenarios == scenarios
    assert ("a scenario of its own" in caplog.text) == warns


@pytest.mark.parametrize(
    ("header", "cell", "warns"), [("", "", True), (",damage", ",", True), (",damage", ",0", False)]
)
def test_a_log_without_damage_gets_a_warning_where_repairs_can_fail(header, cell, warns, tmp_path, caplog):
    case = load_study(PROJECT / "tests" / "cases" / "replay-two-echelons")
    read_failures(case, saved(tmp_path, f"day,site,path{header}\n1,F1,A > L1{cell}\n"))
    assert ("no failure has a damage" in caplog.text) == warns
