"""The functions, commands, flags and settings: none changes by accident, and the first release's all still work."""

import json

from helpers.interface import interface
from helpers.places import FIRST_RELEASE, TESTS

TODAY = interface()
FIRST = json.loads((FIRST_RELEASE / "interface.json").read_text())


def test_the_interface_is_the_recorded_one():
    recorded = json.loads((TESTS / "interface.json").read_text())
    assert recorded == TODAY, "If the change is meant: python tests/helpers/interface.py > tests/interface.json"


def test_every_call_of_the_first_release_still_works():
    assert FIRST["errors"].items() <= TODAY["errors"].items()
    for name, before in FIRST["functions"].items():
        now = TODAY["functions"][name]
        for place, parameter in enumerate(before):
            same = now if parameter.startswith("*") else now[place : place + 1]
            assert any(own == parameter or own.partition("=")[0] == parameter for own in same), (name, parameter)
        assert all("=" in parameter for parameter in set(now) - set(before)), f"{name} needs a new argument"


def test_every_command_line_of_the_first_release_still_works():
    for name, before in FIRST["commands"].items():
        now = TODAY["commands"][name]
        assert before.keys() <= now.keys()
        assert all(before.get(flag) == "required" for flag, need in now.items() if need == "required"), name


def test_every_setting_of_the_first_release_keeps_its_default():
    assert {key: TODAY["settings"].get(key, "gone") for key in FIRST["settings"]} == FIRST["settings"]
