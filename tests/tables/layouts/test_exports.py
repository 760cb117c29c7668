"""Synthetic lists in the layouts of ERPs, CAD programs and reliability tools.

Each is READ as meant with no question, or ASKED about once, with advice that leads to what was meant.
"""

import pytest
from helpers.layouts import DEPTHS, FLAT, FLEET, OUTLINE, TREE, as_csv, flat, read, settled, tree

IDS, NAMES, PARENTS, QUANTITIES, MTBF, PRICES, LEADS = TREE.values()
LINES = ["0010", "0010", "0010", "0020", "0020", "0010", "0020"]
EXTENDED = [2, 6, 12, 2, 4, 8, 20]
FPMH = [25, 50, 6.25, 20, 12.5, 100, 40]
WEEKS = [6, 2, 16, 1, 4]
FLAT_FPMH = [100, 300, 12.5, 500, 50]  # of 10 machines that work 4,000 hours a year


def export(columns, separator=",", above=""):
    """The tree's study with this parts list. A value that is no list stands in every row."""
    cells = {header: own if isinstance(own, list) else [own] * len(IDS) for header, own in columns.items()}
    return tree(parts=above + as_csv(cells).replace(",", separator))


def indented(cells, indent):
    return [indent * (depth - 1) + cell for depth, cell in zip(DEPTHS, cells, strict=True)]


RATES = {"MTBF": MTBF, "Price": PRICES, "Lead Time": LEADS}
DOTTED = ["." * depth + str(depth) for depth in DEPTHS]
LCN = ["A01", "A0101", "A010101", "A0102", "A02", "A0201", "A0202"]

# fmt: off
TREES_READ = {
    "SAP CS12": export({
        "Explosion level": DOTTED, "Item Number": LINES, "Component number": IDS, "Object description": NAMES,
        "Overflow Indicator": "", "Comp. Qty (CUn)": QUANTITIES, "Component unit": "PC", "Item Category": "L",
        "Assembly indicator": ["X", "X", "", "", "X", "", ""], "Plant": 1000, "Standard price": PRICES,
        "Price unit": 1, "Planned Deliv. Time": LEADS, "MTBF": MTBF}),
    "SAP CS12, short headers": export({
        "Lev": DOTTED, "Item": LINES, "Obj": "", "Component no.": IDS, "Object description": NAMES, "Ovfl": "",
        "Qty (CUn)": QUANTITIES, "Un": "EA", "Ict": "L", "Std price": PRICES, "per": 1, "PDT": LEADS, "MTBF": MTBF},
        above="Material,WINCH-SET\nPlant/Usage/Alt.,1000 / 1 / 01\nBase Qty (EA),1\n\n"),
    "SAP, German": export({
        "Auflösungsstufe": DOTTED, "Pos.": LINES, "Komponentennummer": IDS, "Objektkurztext": NAMES,
        "Menge (KME)": QUANTITIES, "ME": "ST", "Gleitender Preis": [price * 100 for price in PRICES], "PE": 100,
        "Währung": "EUR", "Planlieferzeit": LEADS, "MTBF (Std.)": MTBF}, ";"),
    "SAP, field names": export({
        "STUFE": DEPTHS, "POSNR": LINES, "IDNRK": IDS, "OJTXP": NAMES, "MENGE": QUANTITIES, "MEINS": "ST",
        "STPRS": [price * 10 for price in PRICES], "PEINH": 10, "WAERS": "EUR", "PLIFZ": LEADS, "MTBF": MTBF}),
    "Oracle": export({
        "Level": DOTTED, "Item Seq": [int(line) for line in LINES], "Op Seq": 1, "Item": IDS, "Description": NAMES,
        "Rev": "A", "UOM": "Ea", "Quantity": QUANTITIES, "Extended Quantity": EXTENDED, "Planning %": 100, "Yield": 1,
        "Item Cost": PRICES, "Extended Cost": [a * b for a, b in zip(PRICES, EXTENDED, strict=True)],
        "Processing Lead Time": LEADS, "MTBF": MTBF}),
    "Oracle, database names": export({
        "PLAN_LEVEL": DEPTHS, "ASSEMBLY_ITEM": PARENTS, "COMPONENT_ITEM": IDS, "COMPONENT_QUANTITY": QUANTITIES,
        "ITEM_COST": PRICES, "FULL_LEAD_TIME": LEADS, "MTBF": MTBF}),
    "Maximo": export({
        "ITEMNUM": IDS, "DESCRIPTION": NAMES, "PARENT": PARENTS, "QUANTITY": QUANTITIES, "AVGCOST": PRICES,
        "DELIVERYTIME": LEADS, "ORDERUNIT": "EACH", "ABCTYPE": list("ABCBABC"), "MTBF": MTBF}),
    "Business Central": export({
        "Type": "Item", "No.": IDS, "Description": NAMES, "Indentation": [depth - 1 for depth in DEPTHS],
        "Qty. per Parent": QUANTITIES, "Qty. per Top Item": EXTENDED, "Unit of Measure Code": "PCS",
        "Unit Cost": PRICES, "Lead Time Calculation": [f"{days}D" for days in LEADS], "MTBF": MTBF}),
    "SolidWorks": export({
        "ITEM NO.": OUTLINE, "PART NUMBER": indented(IDS, "  "), "DESCRIPTION": NAMES,
        "Material": ["Steel", "Steel", "Resin", "Steel", "Copper", "ABS", "Brass"],
        "Weight": [31.5, 4.2, 0.2, 12, 9.1, 1.1, 0.1], "Default/QTY.": QUANTITIES} | RATES),
    "Inventor": export({
        "Item": OUTLINE, "Part Number": IDS, "BOM Structure": "Normal", "Unit QTY": "Each", "QTY": QUANTITIES,
        "Stock Number": "", "Description": NAMES, "REV": [1, 2, 1, 1, 3, 1, 2]} | RATES),
    "Windchill": export({
        "Structure Level": [depth - 1 for depth in DEPTHS], "Number": indented(IDS, "    "), "Name": NAMES,
        "Version": "A.1", "State": "Released", "Quantity": [f"{count} each" for count in QUANTITIES],
        "Find Number": LINES} | RATES),
    "Teamcenter": export({
        "BOM Line": [f"{part}/A;1-{name}" for part, name in zip(IDS, NAMES, strict=True)], "Lvl": DEPTHS,
        "Item Id": IDS, "Find No.": LINES, "Quantity": QUANTITIES} | RATES),
    "LSAR": export({
        "EIAC": "WINCH", "LCN": LCN, "ALC": "00", "LCN Type": "P", "Reference Number": IDS, "CAGE": "K0999",
        "Item Name": NAMES, "SMR": "PAODD", "QPA": QUANTITIES, "QPEI": EXTENDED, "MTBF": MTBF, "UM Price": PRICES,
        "PLT": LEADS}),
    "provisioning list": export({
        "PLISN": [f"A00{n}" for n in range(7)], "IND": list("BCDCBCC"), "Part No": IDS, "Nomenclature": NAMES,
        "Qty/Assy": QUANTITIES, "Qty/EI": EXTENDED} | RATES),
    "illustrated parts catalogue": export({
        "Fig-Item": [f"1-{n}0" for n in range(1, 8)], "Part Number": IDS, "Nomenclature": indented(NAMES, ". "),
        "Eff Code": "", "Units Per Assy": QUANTITIES} | RATES),
    "French": export({
        "Niveau": DEPTHS, "Repère": [1, 2, 3, 4, 5, 6, 7], "Référence": IDS, "Désignation": NAMES, "Qté": QUANTITIES,
        "MTBF (heures)": MTBF, "Prix unitaire HT (€)": PRICES, "Délai d'appro. (jours)": LEADS}, ";"),
    "German": export({
        "Pos.-Nr.": OUTLINE, "Artikel-Nr.": IDS, "Benennung": NAMES, "Stück": QUANTITIES,
        "Ausfallrate [FIT]": [rate * 1000 for rate in FPMH], "EK-Preis": PRICES, "WBZ [Tage]": LEADS}),
    "Spanish": export({
        "Código": IDS, "Descripción": NAMES, "Código padre": PARENTS, "Cant.": QUANTITIES, "MTBF": MTBF,
        "Precio unitario": PRICES, "Plazo de entrega (días)": LEADS}),
    "prediction": export({
        "Name": NAMES, "Part Number": IDS, "Parent Assembly": PARENTS, "Ref Des": [f"A{n}" for n in range(7)],
        "Quantity": QUANTITIES, "Failure Rate, Predicted (FPMH)": FPMH, "Duty Cycle": 100, "Pi Q": 1, "Cost": PRICES,
        "Lead Time": LEADS}),
    "prediction with totals": export({
        "WBS": OUTLINE, "Part Number": IDS, "Qty": QUANTITIES, "λp (f/10^6 h)": FPMH,
        "Total λ (f/10^6 h)": [a * b for a, b in zip(FPMH, QUANTITIES, strict=True)], "Price": PRICES,
        "Lead Time": LEADS}),
    "functional locations": tree("parent", {"Functional Location": [f"P1-{n.replace('.', '-')}" for n in OUTLINE]}),
    "outline with dashes": tree("parent", {"Pos": [number.replace(".", "-") for number in OUTLINE]}),
    "outline in tens": tree("parent", {"Line": ["10", "10.10", "10.10.10", "10.20", "20", "20.10", "20.20"]}),
    "a column for each depth": tree(
        "parent", {f"Level {n}": ["x" * (depth == n) for depth in DEPTHS] for n in (1, 2, 3)}),
    "quantities for a machine": tree("quantity", {"Total Qty": EXTENDED}),
    "quantities for an aircraft": tree("quantity", {"Qty per A/C": EXTENDED}),
    "quantities for a fleet": tree("quantity", {"Fleet qty": [10 * count for count in EXTENDED]}),
    "thousands of hours": tree("mtbf_hours", {"MTBF (kh)": [hours / 1000 for hours in MTBF]}),
}
TREES_ASKED = {
    "a drawing's levels": tree("parent", {"Drawing level": DEPTHS}),
    "reference designations": tree("parent", {"RDS": [f"=M{number.replace('.', ' B')}" for number in OUTLINE]}),
    "codes under a header of ids": tree("parent", {"Code": ["A", "A.1", "A.1.1", "A.2", "B", "B.1", "B.2"]}),
    "a quantity with an odd unit": tree("quantity", {"Qty (nominal)": QUANTITIES}),
    "a price with an odd unit": tree("unit_price", {"Price (ex works)": PRICES}),
    "a bare level": export({"Level": DEPTHS, "Part": IDS, "Qty": QUANTITIES} | RATES),
    "depths under an unknown header": tree("parent", {"Taso": DEPTHS}),
    "parents under an unknown header": tree("parent", {"Sits in": PARENTS}),
    "codes under an unknown header": tree("parent", {"Kennung": LCN}),
    "quantities under an unknown header": tree("quantity", {"Kpl": QUANTITIES}),
    "extended quantities": tree("quantity", {"Qty": EXTENDED}),
    "a rate without its unit": tree("mtbf_hours", {"Failure Rate": FPMH}),
    "lambda without its unit": tree("mtbf_hours", {"Lambda": FPMH}),
    "an MTBF under an unknown header": tree("mtbf_hours", {"Standzeit": MTBF}),
    "a price under an unknown header": tree("unit_price", {"Hinta": PRICES}),
}
LISTS_READ = {
    "weeks": flat("lead_days", {"LT (wks)": WEEKS}),
    "German weeks": flat("lead_days", {"Lieferzeit in Wochen": WEEKS}),
    "French weeks": flat("lead_days", {"Délai (sem.)": WEEKS}),
    "mixed units": flat("lead_days", {"Lead time": [6, 14, 16, 7, 4], "Unit": ["wk", "d", "wk", "d", "wk"]}),
    "German units": flat("lead_days", {"Lieferzeit": WEEKS, "Zeiteinheit": ["Wochen"] * 5}),
    "units before the numbers": flat("lead_days", {"Lead time unit": ["WK"] * 5, "Lead time": WEEKS}),
    "per 1,000 hours": flat("failures_per_year", {"Removals per 1000 FH": [rate / 1000 for rate in FLAT_FPMH]}),
    "per hour": flat("failures_per_year", {"Failure rate [1/h]": [rate / 1e6 for rate in FLAT_FPMH]}),
    "per million hours": flat("failures_per_year", {"Failures per 10^6 hrs": FLAT_FPMH}),
    "French, per hour": flat("failures_per_year", {"Taux de défaillance (10-6/h)": FLAT_FPMH}),
    "a rate's unit beside it": flat("failures_per_year", {"Failure rate": FLAT_FPMH, "Rate unit": ["FPMH"] * 5}),
    "per vehicle": flat("failures_per_year", {"Annual failures per vehicle": [0.4, 1.2, 0.05, 2, 0.2]}),
    "German, per plant": flat("failures_per_year", {"Ausfälle pro Anlage und Jahr": [0.4, 1.2, 0.05, 2, 0.2]}),
    "a percentage a year": flat("failures_per_year", {"AFR (%)": [40, 120, 5, 200, 20]}),
    "twelve months' usage": flat("failures_per_year", {"Usage last 12 months": FLAT["failures_per_year"]}),
    "two years' usage": flat("failures_per_year", {"24 month usage": [8, 24, 1, 40, 4]}),
    "prices per 100": flat("unit_price", {"Price/100": [100 * price for price in FLAT["unit_price"]]}),
    "trade price units": flat("unit_price", {"Price": [820, 3500, 9100, 18000, 260], "Price UOM": list("ECEME")}),
    "French price units": flat("unit_price", {"Prix": [820, 3500, 9100, 18, 260], "Par": [1, 100, 1, 1, 1]}),
    "thousands of euros": flat("unit_price", {"Preis (TEUR)": [0.82, 0.035, 9.1, 0.018, 0.26]}),
    "lines of dashes": flat(parts=as_csv(FLAT).replace("QX-1", "----,----,-,-,-\nQX-1") + "==========\n"),
    "a heading among the rows": flat(parts=as_csv(FLAT).replace("QX-3", ",Drive train,,,\nQX-3")),
}
LISTS_ASKED = {
    "weeks first": flat("lead_days", {"Weeks lead time": WEEKS}),
    "calendar weeks": flat("lead_days", {"Lieferzeit (KW)": WEEKS}),
    "numbered lines": flat("part", {"Item": [1, 2, 3, 4, 5], "Mfr Part No": FLAT["part"]}),
    "a lead time under an unknown header": flat("lead_days", {"Toimitusaika": FLAT["lead_days"]}),
    "weeks under an unknown header": flat("lead_days", {"Weeks to get": WEEKS}),
    "weeks in a caption": flat(parts="Lead times in weeks\n" + flat("lead_days", {"Lead time": WEEKS})["parts"]),
    "a rate under an unknown header": flat("failures_per_year", {"Viat": FLAT["failures_per_year"]}),
    "one unit's annual rate": flat("failures_per_year", {"Annual failure rate": [0.4, 1.2, 0.05, 2, 0.2]}),
    "a pack size": flat("unit_price", {"Price": [820, 875, 9100, 180, 260], "Pack size": [1, 25, 1, 10, 1]}),
    "ids under an unknown header": flat("part", {"Item": [10, 20, 30, 40, 50], "Nimike": FLAT["part"]}),
    "no header for the ids": flat("part", {"Nimike": FLAT["part"]}),
}
HARMLESS = {
    "Notes": ["see KA-11", "", "2 per kit", "check weekly", "", "1.1 was old", ""],
    "Owner": ["Ann", "Bo", "Ann", "Cy", "Bo", "Ann", "Cy"],
    "Rev": list("ABBABAB"),
    "Revision": ["1", "1.1", "1.2", "2", "2.1", "1", "3"],
    "Weight (kg)": [1, 1.1, 1.2, 2, 2.1, 2.2, 3],
    "ABC": list("ABCBABB"),
    "Priority": DEPTHS,
    "Bin": ["1.1.1", "1.1.2", "1.2.1", "2.1.1", "2.1.2", "3.1.1", "3.1.2"],
    "Supplier": ["Acme", "Acme Ltd", "Bolt", "Bolt", "Acme", "Cog", "Cog"],
    "Superseded by": ["", "KA-12", "", "", "", "KB-22", ""],
    "UoM": ["EA", "EA", "SET", "M", "EA", "EA", "KG"],
    "Shelf life (months)": [12, 24, 12, 6, 36, 12, 12],
    "Inspection": ["monthly", "weekly", "yearly", "monthly", "", "daily", "weekly"],
    "ATA": [25, 25, 25, 25, 21, 21, 21],
    "Buyer code": [1, 2, 2, 1, 3, 2, 1],
    "Sheet": [1, 1, 2, 2, 3, 3, 3],
    "Last order": ["2021-03-05"] * 7,
    "Currency": ["EUR"] * 7,
    "Total cost": [10400, 930, 80, 880, 10400, 280, 325],
    "Make/Buy": list("MMBBMBB"),
    "Size": list("MMLSMLS"),
    "Warengruppe": [100, 110, 110, 120, 200, 210, 210],
    "Kostenstelle": [1000] * 7,
    "MRP controller": ["001", "002", "002", "001", "001", "002", "001"],
    "Lot size": [1, 10, 100, 1, 1, 10, 100],
    "Service level": ["95%"] * 7,
}
# fmt: on


@pytest.fixture(scope="module")
def meant():
    loose = {header: TREE[header] for header in ("part", "mtbf_hours", "unit_price", "lead_days")}
    studies = {"tree": tree(), "list": flat(), "loose": {"parts": as_csv(loose), "fleet": FLEET}}
    return {name: read(files) for name, files in studies.items()}


@pytest.mark.parametrize("name", TREES_READ | LISTS_READ)
def test_read(name, meant):
    given = read((TREES_READ | LISTS_READ)[name])
    assert given.questions == []
    assert given.meaning == meant["tree" if name in TREES_READ else "list"].meaning


@pytest.mark.parametrize("name", TREES_ASKED | LISTS_ASKED)
def test_asked(name, meant):
    given = read((TREES_ASKED | LISTS_ASKED)[name])
    assert len(given.questions) == 1, given.questions
    assert settled(given, meant["tree" if name in TREES_ASKED else "list"].meaning), given.questions


@pytest.mark.parametrize("header", HARMLESS)
def test_a_column_that_says_nothing_of_the_layout_is_quiet(header, meant):
    """In a flat list of MTBFs without quantities, where any column could be a depth or a quantity."""
    loose = meant["loose"]
    lines = zip(loose.files["parts"].splitlines(), [header, *HARMLESS[header]], strict=True)
    given = read(loose.files | {"parts": "".join(f"{line},{cell}\n" for line, cell in lines)})
    assert given.questions == []
    assert given.meaning == loose.meaning
