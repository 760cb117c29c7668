"""A row for each movement: its date, and whether it is a demand."""

import pytest
from helpers.history_files import Read, by_dates, question
from helpers.input_files import assert_says

DEMANDS = [("A", "2021-03-05", 1), ("A", "2021-04-23", 2)]


@pytest.mark.parametrize(
    "dates",
    [
        ("2021-03-05T08:15:00+01:00", "2021/4/23 17:00"),
        ("05/03/2021", "23/04/2021"),
        ("3/5/2021 8:15 AM", "4/23/2021 5:00 PM"),
        ("05.03.21", "23.04.21"),
        ("20210305", "20210423"),
        ("44260", "44309.75"),
        ("5-Mar-21", "23APR2021"),
        ("Friday, March 5th, 2021", "23. April 2021"),
    ],
)
def test_dates(dates):
    read = Read(by_dates(*dates))
    assert (read.demands, read.periods, read.warnings) == (DEMANDS, ["2021-03-05 2021-04-23"], "")
    assert read.tables["history"]["until"].is_null().all()


def test_day_or_month_first_is_asked():
    text = by_dates("01/01/2021", "05/03/2021")
    assert_says(
        question(text), 'row 3, column "date": "05/03/2021" could be 5 March 2021 or 3 May 2021', "history.dates"
    )
    assert Read(text, dates="day-first").demands[1][1] == "2021-03-05"
    assert Read(text, dates="Month first").demands[1][1] == "2021-05-03"
    assert_says(question(by_dates("21-03-05", "21-04-06")), "year-first")
    assert Read(by_dates("21-03-05", "21-04-23"), dates="year-first").demands == DEMANDS


def test_dates_that_cannot_all_be_right():
    assert_says(question(by_dates("23/04/2021", "04/24/2021")), "row 3", 'in the same way as "23/04/2021"')
    assert_says(question(by_dates("23/04/2021"), dates="month-first"), "row 2", "as history.dates says")
    assert_says(question(by_dates("2021-03-05", "2021-02-30")), "row 3", "is not a date")
    assert_says(question(by_dates("2021-03-05", "")), "row 3", "needs a date")
    swapped = [f"2021-{day:02}-03" for day in range(1, 7)] + [f"{day}/03/2021" for day in range(20, 26)]
    assert_says(question(by_dates(*swapped)), "swapped day and month")


def test_a_stray_year():
    text = by_dates(*(f"2021-03-{day}" for day in range(10, 22)), "2012-03-22")
    assert_says(Read(text).warnings, "row 14", "far from the other dates", "history.from", "2021-03-10")
    read = Read(text, from_="2021-03-10")
    assert (read.periods, read.warnings) == (["2021-03-10 2021-03-21"], "")


def moves(header, first, second, receipt):
    return f"part,date,{header}\nA,2021-03-05,{first}\nA,2021-04-23,{second}\nA,2021-05-30,{receipt}\n"


@pytest.mark.parametrize(
    "text",
    [
        moves("Movement type,Quantity", "Issue,1", "Issue,2", "Receipt,30"),
        moves("Type,Qty", "GI,-1", "GI,-2", "GR,30"),
        moves("Bewegungsart,Menge", "Warenausgang,1-", "Entnahme,2", "Umlagerung,5-"),
        moves("What,Qty", "Issue to job,1 EA", "Issue to job,2 EA", "Return to vendor,4 EA"),
        moves("Qty In,Qty Out", ",1", "0,2", "30,"),
        moves("Received,Issued,Balance", "-,-1,8", "-,-2,6", "30,-,36"),
        "Material;Buchungsdatum;Menge\nA;05.03.2021;1,00-\nA;23.04.2021;2,00-\nTotal;;3,000-\n",
        "Thing,When,Qty\nA,2021-03-05,\nA,2021-04-23,2\n",
    ],
)
def test_issues_are_told_from_receipts(text):
    read = Read(text)
    assert (read.demands, read.periods, read.warnings) == (DEMANDS, ["2021-03-05 2021-04-23"], "")


def test_sap_codes():
    text = moves("MvT,Quantity", "261,-1", "201,-2", "101,30") + "A,2021-04-01,262,1\n"
    read = Read(text)
    assert read.demands == sorted([*DEMANDS, ("A", "2021-04-01", -1)])
    assert_says(read.warnings, 'demands are "201", "261"; the returns are "262"; left out are "101"', "history.issues")
    confirmed = Read(text, issues="261,201")
    assert (confirmed.demands, confirmed.warnings) == (read.demands, "")
    assert Read(text, issues="261, 201", returns="none").demands == DEMANDS
    assert Read(text, issues=[201]).demands == DEMANDS[1:]


def test_unknown_types_are_asked_about():
    text = moves("type,units", "Z1,1", "Z2,2", "Z9,1")
    assert_says(question(text), '"Z1", "Z2", "Z9"', "history.issues", "history.returns", "movement")
    assert Read(text, issues="z1, Z2").demands == DEMANDS
    assert Read(text, issues="Z1, Z2", returns="Z9").demands[2] == ("A", "2021-05-30", -1)
    assert len(Read(text, {"movement": ""}).demands) == 3
    assert_says(question(text, issues="Z7"), 'names "Z7", but the types are')
    unheaded = text.replace("type", "code")
    assert_says(question(unheaded, issues="Z1, Z2"), "no column holds them")
    assert Read(unheaded, {"movement": "code"}, issues="Z1, Z2").demands == DEMANDS


def test_signs_that_leave_it_open_are_asked_about():
    text = moves("Quantity", -1, -2, 3)
    assert_says(question(text), "1 positive (3 units) and 2 negative (3 units)", "history.issues")
    assert Read(text, issues="negative").demands == DEMANDS
    assert Read(text, issues="negative", returns="positive").demands[2] == ("A", "2021-05-30", -3)
    text = moves("Quantity", 1, 2, -3)
    assert_says(question(text), "history.returns")
    assert Read(text, issues="positive").demands[2] == ("A", "2021-05-30", -3)
    assert Read(text, issues="positive", returns="none").demands == DEMANDS


def test_signs_that_show_it():
    assert Read(moves("Quantity", 1, 2, -1)).demands == [*DEMANDS, ("A", "2021-05-30", -1)]
    text = "part,date,qty\n" + "A,2021-03-05,-2\n" * 12 + "A,2021-03-01,25\n"
    read = Read(text)
    assert read.demands == [("A", "2021-03-05", 2)] * 12 and "history.issues" in read.warnings
    assert Read(text, issues="negative").warnings == ""


def test_a_column_of_numbers_is_not_passed_over():
    text = "part,date,How many\nA,2021-03-05,1\nA,2021-04-23,2\n"
    assert_says(question(text), "which column holds the units", "How many")
    assert Read(text, {"units": "How many"}).demands == DEMANDS
    assert [row[2] for row in Read(text, {"units": ""}).demands] == [1, 1]


def test_two_headers_for_one_column():
    text = "part,Issue date,Posting date,qty\nA,2021-03-05,2021-03-31,1\nA,2021-04-23,2021-04-30,2\n"
    assert_says(question(text), "could each be the column date")
    assert Read(text, {"date": "Issue date"}).demands == DEMANDS
