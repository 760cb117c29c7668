import pytest
from helpers.generated import random_study

from sparefront.report.wording import amount, bad_case, percent


def test_numbers_in_words():
    values = [0, 1e-12, 0.012345, 1.5, 45.67, 100, 7890.4, -250, 12_344_000, 2.5e9]
    assert list(map(amount, values)) == ["0", "0", "0.0123", "1.5", "45.7", "100", "7,890", "-250", "12.34M", "2.5B"]
    assert list(map(percent, [0, 0.9512, 0.9951, 0.99996, 1])) == ["0.0%", "95.1%", "99.51%", "99.9960%", "100%"]


@pytest.mark.parametrize("days, words", [(365, "year"), (90, "stretch of 90 days"), (3650, "stretch of 3,650 days")])
def test_the_bad_case_is_as_long_as_the_horizon(days, words):
    assert bad_case(random_study(0, horizon_days=days)) == f"a bad {words} (1 in 10)"
