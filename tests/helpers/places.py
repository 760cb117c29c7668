"""Where the tests find their files."""

from pathlib import Path

TESTS = Path(__file__).parents[1]
PROJECT = TESTS.parent
CASES = TESTS / "cases"
STUDIES = PROJECT / "config" / "studies"
FIRST_RELEASE = TESTS / "first-release"  # a study, all that commit c3779fe wrote for it, and its interface
