"""Loans between sites. Positions ignore them, so orders are as without them.

They are made once all the hour's issues are done. The base whose request is oldest chooses first.
"""

from sparefront.simulation.events.agenda import BORROW, do_this_hour
from sparefront.simulation.events.counting import LOANS, SHIPPING, charge
from sparefront.simulation.events.lists import appended, new_entry, release, without
from sparefront.simulation.events.native import native
from sparefront.simulation.events.redundancy import URGENT, next_request
from sparefront.simulation.events.state import NONE, Record, State
from sparefront.simulation.events.stock import add_stock, forget_arrived, send, shelf_of, touch

_LATER = 1 << 29  # than the turn of any failure


@native
def ask_to_borrow(s: State, shelf: Record) -> None:
    if shelf.waiting and not shelf.will_borrow:
        shelf.will_borrow = True
        request = next_request(s, shelf)
        turn = request.failure - s.run.first_failure + _LATER * (request.queue != URGENT)
        do_this_hour(s, BORROW, turn, shelf.number)


@native
def offer(s: State, lender: Record) -> None:
    """It has units left over, so the bases that it lends to think again."""
    site = s.sites[lender.site]
    for place in range(site.first_lent, site.last_lent):
        loan = s.loans[s.loans_by_lender[place]]
        if lender.on_hand > loan.keep:
            ask_to_borrow(s, shelf_of(s, lender.part, loan.site))


@native
def _unserved_by(s: State, shelf: Record, hour: int) -> int:
    """The units that it waits for, less those on the road that will have come by this hour."""
    lacking, number = shelf.waiting, shelf.road
    while lacking > 0 and number != NONE and s.entries[number].hour <= hour:
        lacking -= s.entries[number].units
        number = s.entries[number].next if s.entries[number].next != shelf.road else NONE
    return lacking


@native
def borrow(s: State, shelf: Record) -> None:
    """From the quickest lenders that have more than they keep."""
    shelf.will_borrow = False
    if not shelf.waiting:
        return
    forget_arrived(s, shelf, s.run.now + 1)
    site = s.sites[shelf.site]
    for number in range(site.first_loan, site.last_loan):
        loan = s.loans[number]
        lender = shelf_of(s, shelf.part, loan.lender)
        if lender.on_hand <= loan.keep:
            continue
        units = min(lender.on_hand - loan.keep, _unserved_by(s, shelf, s.run.now + loan.hours))
        if units <= 0:  # and a slower lender would be of even less use
            return
        touch(s, lender)
        add_stock(s, lender, -units)
        send(s, shelf, units, loan.hours)
        debt = new_entry(s, lender, units)
        debt.loan = number
        shelf.debts = appended(s, shelf.debts, debt)
        charge(s, SHIPPING, shelf.part, units * loan.cost)
        charge(s, LOANS, shelf.part, float(units))
        s.loan_sums[s.run.plan, number] += units * (s.run.now >= s.run.window_start)


@native
def give_back(s: State, shelf: Record) -> None:
    """What it has left over, oldest debt first."""
    while shelf.on_hand and shelf.debts != NONE:
        debt = s.entries[shelf.debts]
        units, loan = min(shelf.on_hand, debt.units), s.loans[debt.loan]
        add_stock(s, shelf, -units)
        send(s, s.shelves[debt.shelf], units, loan.hours)
        charge(s, SHIPPING, shelf.part, units * loan.cost)
        debt.units -= units
        if not debt.units:
            shelf.debts = without(s, shelf.debts, debt)
            release(s, debt)
