"""A column for each period: how the periods are headed, and what stands round them."""

import pytest
from helpers.history_files import Read, by_periods, question
from helpers.input_files import assert_says

MONTHS = ["1999-11-01 1999-11-30", "1999-12-01 1999-12-31", "2000-01-01 2000-01-31"]
WEEKS = ["2020-12-21 2020-12-27", "2020-12-28 2021-01-03", "2021-01-04 2021-01-10"]
QUARTERS = ["2020-07-01 2020-09-30", "2020-10-01 2020-12-31", "2021-01-01 2021-03-31"]
YEARS = ["2019-01-01 2019-12-31", "2020-01-01 2020-12-31", "2021-01-01 2021-12-31"]
HEADERS = {
    "NOV99,DEC99,JAN00": MONTHS,
    "Nov-99,Dec-99,Jan-00": MONTHS,
    "99-Nov,99-Dec,00-Jan": MONTHS,
    "1999-11,1999-12,2000-01": MONTHS,
    "199911,199912,200001": MONTHS,
    "9911,9912,0001": MONTHS,
    "11/99,12/99,01/00": MONTHS,
    "011.1999,012.1999,001.2000": MONTHS,
    "1999M11,1999M12,2000M01": MONTHS,
    "November 1999,Dez 1999,janv. 2000": MONTHS,
    "1999年11月,1999年12月,2000年1月": MONTHS,
    "Demand Nov 99,Demand Dec 99,Demand Jan 00": MONTHS,
    "Zużycie 1999-11,Zużycie 1999-12,Zużycie 2000-01": MONTHS,
    "1999-11-01,1999-12-01 00:00:00,2000-01-01": MONTHS,
    "30/11/1999,31/12/1999,31/01/2000": MONTHS,
    "11/30/99,12/31/99,1/31/00": MONTHS,
    "36465,36495,36526": MONTHS,
    "15-Nov-99,15-Dec-99,15-Jan-00": MONTHS,
    "2020-W52,2020-W53,2021-W01": WEEKS,
    "KW 52/2020,KW 53/2020,KW 1/2021": WEEKS,
    "202052,202053,202101": WEEKS,
    "21.12.2020,28.12.2020,04.01.2021": WEEKS,
    "Week ending 2020-12-27,Week ending 2021-01-03,Week ending 2021-01-10": WEEKS,
    "2020 Q3,2020 Q4,2021 Q1": QUARTERS,
    "3Q20,4Q20,1Q21": QUARTERS,
    "Q3-20,Q4-20,Q1-21": QUARTERS,
    "2020-09-30,2020-12-31,2021-03-31": QUARTERS,
    "2019,2020,2021": YEARS,
    "FY2019,FY2020,FY2021": YEARS,
    "FY19,FY20,FY21": YEARS,
    "2019/20,2020/21,2021/22": YEARS,
    "2021-03-01,2021-03-02,2021-03-03": [f"2021-03-0{day} 2021-03-0{day}" for day in (1, 2, 3)],
}


def rising(periods):
    return [("A", period[:10], n + 1) for n, period in enumerate(periods)]


@pytest.mark.parametrize("headers", HEADERS)
def test_headers(headers):
    read = Read(by_periods(*headers.split(",")))
    assert (read.periods, read.demands, read.warnings) == (HEADERS[headers], rising(HEADERS[headers]), "")


LAYOUTS = {
    "newest first": "part,JAN00,DEC99,NOV99\nA,3,2,1\n",
    "totals": "Part No,Name,NOV99,DEC99,1999,JAN00,Total 2000,Total,Average\nA,x,1,2,3,3,3,6,2\nTotal,,1,2,3,3,3,6,2\n",
    "totals without a label": "part,NOV99,DEC99,JAN00\nA,1,2,3\n,1,2,3\n",
    "blanks and dashes": "part,NOV99,DEC99,JAN00\nA,1,2,3\nB,-,,n/a\n",
    "a title and a note": "Demand,from 1999-11-01\n\npart,NOV99,DEC99,JAN00\nA,1,2,3\n\nPrinted on Monday\n",
    "years above": ",1999,,2000\npart,Nov,Dec,Jan\nA,1,2,3\n",
    "years above, beside the id": "part,1999,1999,2000\n,11,12,1\nA,1,2,3\n",
    "years below": "part,Nov,Dec,Jan\n,1999,1999,2000\nA,1,2,3\n",
    "centred years": ",,1999,2000\npart,Nov,Dec,Jan\nA,1,2,3\n",
    "under one heading": "part,Demand,,\n,NOV99,DEC99,JAN00\nA,1,2,3\n",
    "no header over the ids": ",NOV99,DEC99,JAN00\nA,1,2,3\n",
    "an unknown header over the ids": "Pièce détachée;NOV99;DEC99;JAN00\nA;1,0;2,0;3,0\n",
    "a row of units": "part,NOV99,DEC99,JAN00\n,pcs,pcs,pcs\nA,1,2,3\n",
    "a line of dashes": "part,NOV99,DEC99,JAN00\n----,--,--,--\nA,1,2,3\n",
    "a row of receipts": "part,type,NOV99,DEC99,JAN00\nA,Issues,1,2,3\nA,Receipts,9,0,0\n",
    "a column a part": "month,A,B,Total\n1999-11,1,0,1\n1999-12,2,,2\n2000-01,3,0,3\n",
    "a row a period": "part,date,units\nA,2000-01,3\nA,1999-11,1\nA,1999-12,2\n",
    "a row a month, by its first day": "part,month,qty\nA,1999-11-01,1\nA,1999-12-01,2\nA,2000-01-01,3\n",
    "year and month in two columns": "part,year,month,qty\nA,1999,11,1\nA,1999,12,2\nA,2000,1,3\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    read = Read(LAYOUTS[layout])
    assert (read.periods, read.demands, read.warnings) == (MONTHS, rising(MONTHS), "")


def test_a_row_for_each_part_and_year():
    read = Read("part,Year,Q1,Q2,Q3,Q4\nA,2020,,,1,2\nA,2021,3,0,0,\n")
    assert (read.periods[:3], read.demands) == (QUARTERS, rising(QUARTERS))
    assert_says(read.warnings, '"2020 Q1", "2020 Q2", "2021 Q4" hold no number', "write 0")
    assert len(Read("part,Year,Q1,Q2,Q3,Q4\nA,2020,0,0,1,2\nA,2021,3,0,0,0\n").periods) == 8


def test_sites_returns_and_thousands():
    read = Read('part,site,2019,2020\nA,North,"1,200",(2)\nA,South,7,3-\nA,Total,1207,-5\n')
    assert [row[2:] for row in read.demands] == [(7, "South"), (1200, "North"), (-3, "South"), (-2, "North")]


def test_the_first_of_each_month_shows_the_order_only_past_a_year():
    headers = [f"01/{month:02}/{year}" for year in (2020, 2021) for month in range(1, 13)]
    assert Read(by_periods(*headers)).periods[1] == "2020-02-01 2020-02-29"
    assert_says(question(by_periods(*headers[:12])), "1 February 2020 or 2 January 2020", "history.dates")
    assert Read(by_periods(*headers[:12]), dates="day-first").periods[1] == "2020-02-01 2020-02-29"


def test_a_year_with_a_week_that_iso_8601_lacks():
    periods = Read(by_periods("2021-W52", "2021-W53", "2022-W01")).periods
    assert periods == ["2021-12-24 2021-12-30", "2021-12-31 2021-12-31", "2022-01-01 2022-01-07"]


@pytest.mark.parametrize("headers", ["Month 1,Month 2,Month 3", "M01,M02,M03", "Nov,Dec,Jan", "M-3,M-2,M-1"])
def test_months_without_dates(headers):
    assert Read(by_periods(*headers.split(",")), from_="1999-11-01").demands == rising(MONTHS)


@pytest.mark.parametrize("text", [by_periods("1", "2", "3"), "part,period,demand\nA,2,2\nA,1,1\nA,3,3\n"])
def test_numbered_periods_ask_for_their_length(text):
    assert_says(question(text), "have no dates", "history.period")
    assert Read(text, period="week", from_="2020-12-21").demands == rising(WEEKS)
    assert Read(text, period="months").periods[0] == "2001-01-01 2001-01-31"


def test_numbers_that_fall_may_be_turned_round():
    text = by_periods("Month 3", "Month 2", "Month 1")
    assert_says(Read(text).warnings, '"Month 1" is taken as the oldest', "history.oldest", "history.newest")
    read = Read(text, oldest="Month 3", newest="Month 1", from_="1999-11-01")
    assert (read.demands, read.warnings) == (rising(MONTHS), "")


def test_any_headers_can_be_named():
    text = "part,Latest,Before,Earliest,Price\nA,3,2,1,99\n"
    assert_says(question(text), "history.oldest", "history.newest", "history.period")
    assert_says(question(text, oldest="Earliest"), "Set history.newest too")
    assert_says(question(text, oldest="Erliest", newest="Latest"), 'The nearest is "Earliest"')
    assert Read(text, oldest="Earliest", newest="Latest", period="month", from_="1999-11-01").demands == rising(MONTHS)


def test_dates_that_show_no_period():
    assert_says(question(by_periods("1999-11-01")), "how long the period", "history.period")
    assert Read(by_periods("1999-11-01"), period="month").periods == MONTHS[:1]


def test_a_period_that_stands_twice():
    text = by_periods("NOV99", "DEC99", "JAN00", "1999-11")
    assert_says(question(text), '"NOV99" stands twice, in column 2 and as "1999-11" in column 5', "history.oldest")
    assert Read(text, oldest="NOV99", newest="JAN00").demands == rising(MONTHS)
    read = Read("part,date,units\nA,1999-11,1\nA,1999-11,2\n")
    assert read.demands == [("A", "1999-11-01", 3)] and "row 3" in read.warnings and "added up" in read.warnings


def test_a_missing_column_is_not_recorded_but_a_missing_row_is_no_demand():
    read = Read(by_periods("NOV99", "JAN00"))
    assert read.periods == MONTHS[::2] and "no column covers 1999-12-01 to 1999-12-31" in read.warnings
    assert (
        Read(
            by_periods("1999-11", "2000-01").replace("part,1999-11,2000-01\nA,1,2", "part,date\nA,1999-11\nA,2000-01")
        ).periods
        == MONTHS
    )
    assert Read("part,date\nA,1999-12\n", from_="1999-11-01", until="2000-01-31").periods == MONTHS
    assert Read("part,date\nA,2020-W52\nA,2021-W01\n").periods == WEEKS


def test_first_days_of_months_in_rows_may_be_totals():
    text = "part,date,units\n" + "".join(f"A,2021-{month:02}-01,2\n" * 3 for month in range(1, 13))
    assert_says(Read(text).warnings, "read as single demands", "history.period")
    assert Read(text, period="month").periods[-1] == "2021-12-01 2021-12-31"
    read = Read(text, period="day")
    assert (read.periods, read.warnings) == (["2021-01-01 2021-12-01"], "")
    assert len(Read(text + "B,2021-01-01,0\n").periods) == 12


@pytest.mark.parametrize("cell", ["many", "#N/A", "3 boxes", "1e12"])
def test_a_cell_that_is_no_number_of_units(cell):
    assert_says(question(f"part,NOV99,DEC99\nA,1,{cell}\n"), f'history.csv, row 2, column "DEC99": "{cell}"')


def test_a_row_with_too_many_cells():
    assert_says(question("part,NOV99,DEC99\nA,1,200,3\n"), "row 2", "shifted")
