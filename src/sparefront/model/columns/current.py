"""Today's stock. It has the columns of a plan, but it usually comes from an ERP, as a Min and a Max."""

from dataclasses import replace

from sparefront.model.columns.records import PLANS

_GUESSES = {
    "target": "max|maximum stock|inventory| level|qty|quantity|, stock max|maxi|maximum|maximo, maxi, maximo, mabst, "
    "hochstbestand, maximalbestand, scorta massima",
    "reorder": "min|minimum stock|inventory| level|qty|quantity|, stock min|mini|minimum|minimo, mini, minimo, minbe, "
    "meldebestand, mindestbestand, point de commande, punto de pedido, scorta minima",
}

CURRENT = tuple(
    replace(column, required=False, meaning=f"{column.meaning} Needed where there are several sites.")
    if column.name == "site"
    else replace(column, guesses=_GUESSES.get(column.name, column.guesses))
    for column in PLANS
)
