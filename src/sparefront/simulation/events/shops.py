"""Repairs, and the shops that limit how many run at once. Units take places in the order in which they are ready."""

from sparefront.simulation.events.agenda import REPAIRED, schedule
from sparefront.simulation.events.counting import hours_left
from sparefront.simulation.events.lists import appended, new_entry, release, without
from sparefront.simulation.events.native import native
from sparefront.simulation.events.random_times import REPAIR_TIME, draw_of, random_hours
from sparefront.simulation.events.state import NONE, SHOP_SUMS, Record, State

_BUSY_HOURS, _QUEUE_HOURS, _REPAIRS, _MOST_BUSY = range(len(SHOP_SUMS))


@native
def begin_repairs(s: State, job: Record, units: int, hour: int) -> None:
    """Of so many of the job's units, from this hour."""
    shelf, failure = s.shelves[job.shelf], s.failures[job.failure]
    mean = shelf.test_hours if failure.is_sound and job.step == failure.depth else shelf.repair_hours
    together = 1 if shelf.repair_cv else units
    job.units -= units
    while units:
        done = new_entry(s, shelf, together)
        done.failure = job.failure
        hours = random_hours(failure.key, draw_of(REPAIR_TIME, job.step, job.unit), mean, shelf.repair_cv)
        schedule(s, done, REPAIRED, hour + hours)
        job.unit -= together
        units -= together


@native
def _fill_places(s: State, number: int) -> None:
    shop, sums, plan = s.shops[number], s.shop_sums, s.run.plan
    while shop.queue != NONE and shop.busy < shop.capacity:
        job = s.entries[shop.queue]
        units = min(job.units, shop.capacity - shop.busy)
        shop.busy += units
        sums[plan, number, _BUSY_HOURS] += units * hours_left(s)
        sums[plan, number, _QUEUE_HOURS] -= units * hours_left(s)
        sums[plan, number, _REPAIRS] += units * (s.run.now >= s.run.window_start)
        sums[plan, number, _MOST_BUSY] = max(sums[plan, number, _MOST_BUSY], shop.busy)
        begin_repairs(s, job, units, s.run.now)
        if not job.units:
            shop.queue = without(s, shop.queue, job)
            release(s, job)


@native
def ready_for_repair(s: State, job: Record) -> None:
    """The job's units are at their repair site, and have their inner part."""
    number = s.shelves[job.shelf].shop
    if number == NONE:
        begin_repairs(s, job, job.units, s.run.now)
        release(s, job)
    else:
        s.shops[number].queue = appended(s, s.shops[number].queue, job)
        s.shop_sums[s.run.plan, number, _QUEUE_HOURS] += job.units * hours_left(s)
        _fill_places(s, number)


@native
def leave_shop(s: State, number: int, units: int) -> None:
    s.shops[number].busy -= units
    s.shop_sums[s.run.plan, number, _BUSY_HOURS] -= units * hours_left(s)
    _fill_places(s, number)
