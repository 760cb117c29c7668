"""Where a removed unit goes, and what the sites order to make up for it. Neither depends on what is on a shelf."""

from sparefront.model.units import DISCARD
from sparefront.simulation.events.agenda import AT_REPAIR_SITE, schedule
from sparefront.simulation.events.counting import ORDERING, REPAIR, REPLACEMENT, SHIPPING, charge
from sparefront.simulation.events.lists import appended, new_entry, release
from sparefront.simulation.events.native import native
from sparefront.simulation.events.random_times import TRIP_DOWN, TRIP_UP, draw_of, random_hours
from sparefront.simulation.events.shops import begin_repairs
from sparefront.simulation.events.state import NONE, Record, State
from sparefront.simulation.events.stock import ask_to_issue, send, touch


@native
def send_for_repair(s: State, origin: Record, number: int, step: int, units: int) -> None:
    """Takes the units of failure `number` up the chain to the first site that can repair them, or scraps them."""
    failure, part = s.failures[number], s.parts[origin.part]
    is_sound = failure.is_sound and step == failure.depth
    damage = s.damage[number, step - 1] if step else 0.0
    shelf, freight, is_random, is_scrapped = origin, 0.0, False, part.level == DISCARD
    while not is_scrapped and not (
        shelf.repairs and shelf.echelon >= part.level and (is_sound or damage < shelf.success)
    ):
        is_scrapped = shelf.supplier == NONE
        if not is_scrapped:
            freight += shelf.lane_cost
            is_random |= shelf.lane_cv > 0
            shelf = s.shelves[shelf.supplier]
    if freight:
        charge(s, SHIPPING, origin.part, units * freight)
    if is_scrapped:
        charge(s, REPLACEMENT, origin.part, units * part.unit_price)
        return
    charge(s, REPAIR, origin.part, units * (shelf.test_cost if is_sound else shelf.repair_cost))
    touch(s, shelf)
    shelf.position += units

    together = 1 if is_random else units
    while units:
        hour, leg = s.run.now, origin
        while leg.number != shelf.number:
            hour += random_hours(failure.key, draw_of(TRIP_UP + leg.echelon, step, units), leg.lane_hours, leg.lane_cv)
            leg = s.shelves[leg.supplier]
        job = new_entry(s, shelf, together)
        job.failure, job.step, job.unit = number, step, units
        if step < failure.depth or shelf.shop != NONE:
            schedule(s, job, AT_REPAIR_SITE, hour)
        else:  # nothing can hold it up, so its arrival needs no event
            begin_repairs(s, job, together, hour)
            release(s, job)
        units -= together


@native
def review(s: State, shelf: Record, number: int, step: int) -> None:
    """From this site up: where position <= reorder, order target - position. The top buys."""
    while shelf.position <= shelf.reorder:
        units = shelf.target - shelf.position
        shelf.position = shelf.target
        if shelf.supplier == NONE:
            if s.parts[shelf.part].order_cost:
                charge(s, ORDERING, shelf.part, s.parts[shelf.part].order_cost)
            draw = draw_of(TRIP_DOWN, step, 0)
            send(s, shelf, units, random_hours(s.failures[number].key, draw, shelf.lane_hours, shelf.lane_cv))
            return
        charge(s, SHIPPING, shelf.part, units * shelf.lane_cost)
        order = new_entry(s, shelf, units)
        order.failure, order.step = number, step
        shelf = s.shelves[shelf.supplier]
        touch(s, shelf)
        shelf.position -= units
        shelf.owed = appended(s, shelf.owed, order)
        ask_to_issue(s, shelf)


@native
def ship(s: State, order: Record, units: int) -> None:
    """Sends so many units of an order down to the site that placed it."""
    shelf, key = s.shelves[order.shelf], s.failures[order.failure].key
    together = 1 if shelf.lane_cv else units
    while units:
        draw = draw_of(TRIP_DOWN + shelf.echelon, order.step, order.units)
        send(s, shelf, together, random_hours(key, draw, shelf.lane_hours, shelf.lane_cv))
        order.units -= together
        units -= together
