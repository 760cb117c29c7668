"""A history against the rest of the study, the days that it covers, and the day of a backtest."""

import pytest
from helpers.history_files import Read, by_dates, by_periods, question
from helpers.input_files import assert_says

DATED = by_dates("2021-03-05", "2021-04-23", "2021-06-30")
MONTHLY = by_periods("2021-03", "2021-04", "2021-05")


def test_parts_that_the_list_lacks_get_one_message_and_a_way_on():
    text = DATED + "a,2021-04-01,1\nC,2021-04-02,1\n" * 20
    message = question(text)
    assert_says(
        message, 'row 5: the part "a" is not in parts.csv, nor are "C"', 'nearest is "A"', "history.unknown_parts"
    )
    assert "\n" not in message
    assert Read(text, unknown_parts="skip").demands == Read(DATED).demands


@pytest.mark.parametrize(("site", "phrase"), [("Nort", 'The nearest is "North"'), ("Depot", "is a depot")])
def test_a_site_that_is_no_base(site, phrase):
    text = "part,date,site\nA,2021-03-05,South\n" + f"A,2021-03-06,{site}\n" * 2
    message = question(text)
    assert_says(message, 'row 3, column "site"', phrase, "site")
    assert "\n" not in message
    assert Read(text, {"site": ""}).demands[0] == ("A", "2021-03-05", 1)


def test_from_and_until_cut_and_extend_dated_movements():
    read = Read(DATED, from_="2021-03-06", until="2021-12-31")
    assert read.periods == ["2021-03-06 2021-12-31"] and [row[2] for row in read.demands] == [2, 3]
    assert len(Read(DATED, from_="2021-03-05", until="2021-06-30").demands) == 3


def test_from_and_until_keep_whole_periods():
    read = Read(MONTHLY, from_="2021-03-15", until="2022-01-01")
    assert [row[2] for row in read.demands] == [2, 3] and len(read.periods) == 2
    assert_says(read.warnings, "2021-03-01 to 2021-03-31 is left out")


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({"from_": "2022-01-01"}, "runs from 2021-03-05 to 2021-06-30"),
        ({"from_": "2021-05-01", "until": "2021-04-01"}, "is after history.until"),
        ({"until": "01/04/2021"}, "year first"),
        ({"until": "2021"}, "year first"),
    ],
)
def test_days_that_cannot_be(settings, phrase):
    assert_says(question(DATED, **settings), phrase)


@pytest.mark.parametrize(
    ("text", "day", "cause", "advised"),
    [
        (DATED, "2020-01-01", "outside the history", ["2021-03-06", "2021-06-30"]),
        (DATED, "2021-07-01", "outside the history", ["2021-03-06", "2021-06-30"]),
        (DATED, "2021-03-05", "no demand before it", ["2021-03-06", "2021-06-30"]),
        (MONTHLY, "2021-04-15", "within the period", ["2021-04-01", "2021-05-01"]),
        (MONTHLY.replace(",3\n", ",0\n"), "2021-05-01", "no demand from then on", ["2021-04-01"]),
        (by_dates("2021-03-05"), "2021-03-05", "no two days", []),
    ],
    ids=range(6),
)
def test_a_backtest_is_told_which_days_would_do(text, day, cause, advised):
    assert_says(question(text, backtest_from=day), cause, *advised)
    for other in advised:
        assert Read(text, backtest_from=other).demands == Read(text).demands
