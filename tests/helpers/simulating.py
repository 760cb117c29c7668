"""Generated cases for the evaluator, in the few shapes that the tests compile."""

from itertools import count

import numpy as np

from helpers.generated import random_failures, random_plans, random_study
from sparefront.simulation.batched.tiles import hub_slots


def same(ours, plain):
    np.testing.assert_allclose(ours, plain, rtol=1e-11, atol=1e-8)


def case(seed, **options):
    study = random_study(seed, **options)
    return study, random_plans(study, seed), random_failures(study, seed)


def seed_with_two_hubs(number):
    """Each number of hubs is compiled anew."""
    seeds = count(1000 * number)
    return next(seed for seed in seeds if len(hub_slots(random_study(seed, bases=3, echelons=3))) == 2)


def compiled_case(number, **options):
    """By turns a study of one site, of two echelons and of three, with larger targets than `case` has."""
    echelons = 1 + number % 3
    study = random_study(seed_with_two_hubs(number) if echelons == 3 else number, bases=3, echelons=echelons, **options)
    return study, random_plans(study, number, most=[3, 12][number % 2]), random_failures(study, number)
