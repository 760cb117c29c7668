"""Each cause gets one message, and each piece of its advice leads to the study that it promises."""

import re

import pytest
from helpers.input_files import assert_says, workbook
from helpers.layouts import DEPTHS, FLAT, FLEET, OUTLINE, TREE, advice_in, as_csv, flat, read, replaced, tree

EXTENDED, WEEKS = [2, 6, 12, 2, 4, 8, 20], [6, 2, 16, 1, 4]
RATES, PRICES, LEADS = FLAT["failures_per_year"], FLAT["unit_price"], FLAT["lead_days"]
LOOSE = tree("parent")
REPEATS = "part,mtbf_hours,unit_price,lead_days,quantity\nA,1000,5,7,{}\nB,2000,9,7,1\n"
TOTALS = "part,parent,failures_per_year,unit_price,lead_days\nL,,{},90,7\nS,L,3,5,7\n"
OWN_RATES = "M,,1,80,7\nT,M,4,5,7\n"
AS_ABOVE = (
    "part,parent,failures_per_year,unit_price,lead_days\nL,,1,90,7\nM,,1,80,7\nS,L,3,5,7\nT,{},3,5,7\nU,M,4,5,7\n"
)
TWO_SITES = {"sites": "site,echelon\nDepot,2\nBASE,1\n", "lanes": "site,supplier,days\nBASE,Depot,2\n"}
PAIR = FLEET.replace(",10,", ",2,")
OWNED = "part,site,units\nQX-1,BASE,3\n"
STRUCTURE = "parent,child\nKA-10,KA-11\n{},KA-12\nKB-20,KB-21\n{},KB-22\n"
STOCK = "part,target,reorder\nQX-1,2,1\nQX-2,6,2\n"


def times(values, factor):
    return [value * factor for value in values]


def rates(factor):
    return flat("failures_per_year", {"failures_per_year": times(RATES, factor)})


def leads(days):
    return flat("lead_days", {"lead_days": days})


def fitted(quantity):
    return {"parts": REPEATS.format(quantity), "fleet": FLEET}


def repaired(header, days):
    return flat(repairs=f"part,echelon,{header}\nQX-1,1,{days}\n")


def assemblies(parts):
    repaired = [part for part in "LM" if f"\n{part}," in parts]
    return {"parts": parts, "repairs": "part,echelon,days\n" + "".join(f"{part},1,4\n" for part in repaired)}


def numbered(**more):
    ids = ["1", "1.1", "1.2", "2", "2.1"]
    return flat("part", {"part": ids} | more, repairs="part,echelon,days\n1,1,4\n2,1,4\n")


def levelled(*change):
    """The tree, with repairs at two echelons."""
    repairs = "part,echelon,days\n" + "".join(f"{part},{n},4\n" for part in TREE["part"] for n in (1, 2))
    return tree(*change, repairs=repairs, **TWO_SITES)


TWO_DEEP, TWO_DEEP_PARENTS = [1, 2, 2, 2, 1, 2, 2], ["", "KA-10", "KA-10", "KA-10", "", "KB-20", "KB-20"]

# The files, and what each setting in the message stands for, in the message's order.
# fmt: off
QUESTIONS = {
    "a depth": (tree("parent", {"Xq": DEPTHS}), tree(), LOOSE),
    "ids that are an outline": (
        numbered(), numbered(parent=["", "1", "1", "", "2"]), numbered()),
    "depths out of order": (tree("parent", {"BOM depth": [3, 1, 3, 2, 2, 1, 3]}), LOOSE),
    "an outline turned into dates": (
        tree("parent", {"Pos": ["1", "01. Jan", "1.1.1", "01. Feb", "2", "02. Jan", "02. Feb"]}), LOOSE),
    "parents": (tree("parent", {"Xq": TREE["parent"]}), tree(), LOOSE),
    "contents": (tree("parent", {"Xq": ["KA-11; KA-12", "KA-15", "", "", "KB-21; KB-22", "", ""]}), LOOSE),
    "a level or a depth": (
        levelled("parent", {"Level": TWO_DEEP}),
        levelled("parent", {"parent": TWO_DEEP_PARENTS}), levelled("parent", {"repair level": TWO_DEEP})),
    "a level beside parents": (
        levelled("parent", {"parent": TWO_DEEP_PARENTS, "Level": TWO_DEEP}),
        levelled("parent", {"parent": TWO_DEEP_PARENTS}),
        levelled("parent", {"parent": TWO_DEEP_PARENTS, "repair level": TWO_DEEP})),
    "blank parents": (
        assemblies(AS_ABOVE.format("")), assemblies(AS_ABOVE.format("L")), assemblies(AS_ABOVE.format("-"))),
    "line numbers": (
        flat("part", {"Item": [10, 20, 30, 40, 50], "Xq": FLAT["part"]}),
        flat(), flat("part", {"part": [10, 20, 30, 40, 50]})),
    "a quantity": (tree("quantity", {"Xq": TREE["quantity"]}), tree(), tree("quantity")),
    "extended quantities": (tree("quantity", {"Qty": EXTENDED}), tree(), tree("quantity", {"quantity": EXTENDED})),
    "a fleet's quantities": (
        tree("quantity", {"Qty": times(EXTENDED, 2)}, fleet=PAIR), tree(fleet=PAIR),
        tree("quantity", {"quantity": times(EXTENDED, 2)}, fleet=PAIR)),
    "totals that are no multiples": (
        tree("quantity", {"Total qty": [2, 3, 6, 2, 4, 8, 20]}),
        tree("quantity", {"quantity": [2, 1.5, 2, 1, 4, 2, 5]}),
        tree("quantity", {"quantity": [2, 3, 6, 2, 4, 8, 20]})),
    "repeated rows": ({"parts": REPEATS.format(2) + "A,1000,5,7,2\n", "fleet": FLEET}, fitted(4), fitted(2)),
    "a price basis": (
        flat("unit_price", {"Price": PRICES, "Xq": [1, 100, 1, 1, 1]}),
        flat("unit_price", {"Price": [820, 0.35, 9100, 18, 260]}), flat()),
    "a caption": (
        flat(parts="Lead times in weeks\n" + flat("lead_days", {"Lead time": WEEKS})["parts"]), flat(), leads(WEEKS)),
    "a rate without a unit": (
        flat("failures_per_year", {"Failure rate": RATES}),
        flat(), rates(10), flat("failures_per_year", {"mtbf_hours": [1e6 / rate for rate in RATES]})),
    "an unknown rate": (
        flat("failures_per_year", {"Xq": times(RATES, 100)}),
        rates(100), rates(1000), flat("failures_per_year", {"mtbf_hours": [1e4 / rate for rate in RATES]}),
        flat("failures_per_year", {"mtbf_hours": times(RATES, 100)})),
    "an annual rate": (flat("failures_per_year", {"Annual failure rate": RATES}), rates(10), rates(10), flat()),
    "rates with their children's": (assemblies(TOTALS.format(5)), assemblies(TOTALS.format(2))),
    "a time without a unit": (
        repaired("MTTR", 24), repaired("days", 1), repaired("days", 24), repaired("days", 168)),
    "an unknown unit of time": (
        flat("lead_days", {"Lead time (Xq)": times(WEEKS, 24)}),
        leads(WEEKS), leads(times(WEEKS, 24)), leads(times(WEEKS, 168))),
    "two prices": (flat("unit_price", {"Price": PRICES, "Unit cost": LEADS}), flat()),
    "two guessed prices": (flat("unit_price", {"Moving price": LEADS, "List price": PRICES}), flat()),
    "a misspelt header": (flat("unit_price", {"unit_prise": PRICES}), flat(), flat("unit_price")),
    "a header that is nearly known": (
        flat(None, {"Our holding cost": [0.1] * 5}), flat(None, {"holding_cost": [0.1] * 5})),
    "classes of criticality": (flat(None, {"Criticality": list("ABCAB")}), flat()),
    "operating hours": (tree(fleet=FLEET.replace("hours_per_year", "Xq")), tree()),
    "bins as sites": (
        flat(current="part,Location,target\nQX-1,A1,2\nQX-2,B7,6\n"), flat(current="part,target\nQX-1,2\nQX-2,6\n")),
    "blank parents in a structure": (
        tree("parent", structure=STRUCTURE.format("", "")),
        tree("parent", structure=STRUCTURE.format("KA-10", "KB-20"))),
    "a Min above its Max": (flat(None, {"Min": [3, 0, 0, 0, 0], "Max": [1, 1, 1, 1, 1]}), flat()),
}
# What is read without a question, and the study that each offered setting gives instead.
ASSUMPTIONS = {
    "an outline": (tree("parent", {"Pos": OUTLINE}), LOOSE),
    "parents": (tree("parent", {"Belongs to": TREE["parent"]}), LOOSE),
    "a quantity": (tree("quantity", {"No. off": TREE["quantity"]}), tree("quantity")),
    "totals": (tree("quantity", {"Total qty": EXTENDED}), tree("quantity"), tree("quantity", {"quantity": EXTENDED})),
    "a price basis": (flat("unit_price", {"Price": PRICES, "Per": [1, 100, 1, 1, 1]}), flat()),
    "stock": (flat(None, {"Stock": [1, 2, 3, 4, 5]}), flat()),
    "Min and Max": (flat(None, {"Min": [1, 2, 0, 0, 0], "Max": [2, 6, 0, 0, 0]}), flat()),
    "a unit's rate": (
        tree("mtbf_hours", {"Failures per unit per year": [0.1, 0.2, 0.3, 0.4, 0.1, 0.6, 0.7]}),
        tree("mtbf_hours", {"failures_per_year": [1, 2, 3, 4, 1, 6, 7]})),
}
# Advice that is an edit: the files, its words, the files after it, and what was meant.
EDITS = {
    "a row of totals": (flat(parts=as_csv(FLAT) + "Total,,38.5,,\n"), "Delete the row", flat(), flat()),
    "units far from their column": (
        flat(parts=as_csv({"Xq": ["weeks"] * 5} | replaced(FLAT, "lead_days", {"Lead time": WEEKS}))),
        'head it "Lead time unit"',
        flat(parts=as_csv({"Lead time unit": ["weeks"] * 5} | replaced(FLAT, "lead_days", {"Lead time": WEEKS}))),
        flat()),
    "a machine's rate without a fleet": (
        flat("failures_per_year", {"Failures per machine per year": times(RATES, 0.1)}, fleet=None),
        "needs a fleet table", flat("failures_per_year", {"Failures per machine per year": times(RATES, 0.1)}), flat()),
    "a row's total rate": (
        {"parts": "part,qty,Failure rate total (FPMH),price,lead_days\nA,4,4000,5,7\nB,1,500,9,7\n", "fleet": FLEET},
        "divide it by the quantity",
        {"parts": "part,qty,Failure rate (FPMH),price,lead_days\nA,4,1000,5,7\nB,1,500,9,7\n", "fleet": FLEET},
        fitted(4)),
    "two currencies": (
        flat(None, {"Currency": ["EUR", "USD", "EUR", "EUR", "EUR"]}), "delete this column", flat(), flat()),
    "one total among own rates": (
        assemblies(TOTALS.format(3) + OWN_RATES), "give only its own failures",
        assemblies(TOTALS.format(0) + OWN_RATES), assemblies(TOTALS.format(0) + OWN_RATES)),
    "totals below the owned stock": (
        flat(owned=OWNED + "Total,,3\n"), "row 3 is a row of totals", flat(owned=OWNED), flat(owned=OWNED)),
    "totals below another table": (
        flat(repairs="part,echelon,days\nQX-1,1,4\nTotal,,4\n"), "row 3 is a row of totals",
        repaired("days", 4), repaired("days", 4)),
    "stock at no site": (
        flat(current=STOCK, **TWO_SITES), 'no column "site"',
        flat(current="Material,Plant,Min,Max\nQX-1,BASE,2,2\n", **TWO_SITES),
        flat(current="part,site,target\nQX-1,BASE,2\n", **TWO_SITES)),
    "an unknown kind of machine": (
        flat("failures_per_year", {"Failures per gondola per year": times(RATES, 0.1)}), 'write "machine"',
        flat("failures_per_year", {"Failures per machine per year": times(RATES, 0.1)}), flat()),
    "an MTBF named as a rate": (
        tree("mtbf_hours", {"MTBF": TREE["mtbf_hours"]}) | {"study.yaml": "columns.parts.failures_per_year: MTBF"},
        'Use the setting columns: {parts: {mtbf_hours: "MTBF"}} instead',
        tree("mtbf_hours", {"MTBF": TREE["mtbf_hours"]}) | {"study.yaml": "columns.parts.mtbf_hours: MTBF"}, tree()),
    "no known header": (
        flat(parts="Xa,Xb,Xc,Xd\nA,1,5,7\n"), 'columns: {parts: {part: "HEADER"}}',
        flat(parts="Xa,Xb,Xc,Xd\nA,1,5,7\n")
        | {"study.yaml": "columns: {parts: {part: Xa, failures_per_year: Xb, unit_price: Xc, lead_days: Xd}}"},
        flat(parts="part,failures_per_year,unit_price,lead_days\nA,1,5,7\n")),
    "working days": (
        flat("lead_days", {"Lead time (working days)": times(WEEKS, 5)}), "Convert the column",
        flat("lead_days", {"Lead time (weeks)": WEEKS}), flat()),
}
# fmt: on


def assert_each_leads_to(given, message, promised):
    offers = advice_in(message)
    assert len(offers) == len(promised), message
    for offer, files in zip(offers, promised, strict=True):
        followed, meant = given.following(offer), read(files)
        assert meant.meaning and followed.meaning == meant.meaning, (offer, followed.questions)
        assert message not in followed.questions and len(followed.questions) <= len(meant.questions), offer


@pytest.mark.parametrize("cause", QUESTIONS)
def test_each_answer_to_a_question(cause):
    files, *promised = QUESTIONS[cause]
    given = read(files)
    assert len(given.questions) == 1, given.questions
    assert_each_leads_to(given, given.questions[0], promised)


@pytest.mark.parametrize("cause", ASSUMPTIONS)
def test_each_way_to_undo_an_assumption(cause):
    files, *promised = ASSUMPTIONS[cause]
    given = read(files)
    assert given.questions == []
    assert_each_leads_to(given, " ".join(given.notes), promised)


@pytest.mark.parametrize("cause", EDITS)
def test_each_edit(cause):
    files, words, edited, meant = EDITS[cause]
    given = read(files)
    (question,) = given.questions
    assert_says(question, words)
    assert given.meaning is None or "totals" not in words
    after = read(edited)
    assert after.questions == [] and after.meaning == read(meant).meaning


def test_a_cause_in_every_row_gets_one_message():
    rows = "".join(f"P{n},1,5,soon\n" for n in range(50))
    (question,) = read({"parts": "part,failures_per_year,unit_price,lead_days\n" + rows}).questions
    assert_says(question, 'row 2, column "lead_days"', "42 more rows")


def test_a_refusal_of_too_many_failures_names_the_quantities_in_doubt():
    given = read(tree("quantity", {"Qty": times(EXTENDED, 10)}))
    (question,) = given.questions
    assert given.meaning is None
    assert given.following(advice_in(question)[0]).meaning == read(tree()).meaning


def test_fewer_scenarios_as_advised():
    given = read(rates(4500))
    (question,) = given.questions
    (most,) = re.findall(r"set validation_scenarios to ([\d,]+) or less", question)
    assert given.following(f"validation_scenarios: {most}").meaning


def test_grouped_rows_of_a_worksheet():
    def group(book, sheet):
        for row, depth in enumerate(DEPTHS, 1):
            sheet.set_row(row, options={"level": depth - 1})

    given = read(LOOSE | {"parts": None, "parts.xlsx": workbook({"parts": LOOSE["parts"]}, group)})
    (question,) = given.questions
    assert_each_leads_to(given, question, [tree(), LOOSE])
