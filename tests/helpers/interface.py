"""The public interface as plain data: `python tests/helpers/interface.py > tests/interface.json` records today's."""

import inspect
import json

from pydantic import BaseModel
from typer.main import get_command

import sparefront
from sparefront.cli import app
from sparefront.model.settings import Settings


def interface():
    public = {name: getattr(sparefront, name) for name in sorted(sparefront.__all__)}
    return {
        "errors": {name: own.__base__.__name__ for name, own in public.items() if inspect.isclass(own)},
        "functions": {name: _parameters(own) for name, own in public.items() if inspect.isfunction(own)},
        "commands": {name: _flags(command) for name, command in sorted(get_command(app).commands.items())},
        "settings": dict(_defaults(Settings())),
    }


def _parameters(function):
    """Such as "out", "cores=None", and "*cores=None" for one that takes only a keyword."""
    return [
        "*" * (own.kind == own.KEYWORD_ONLY) + own.name + ("" if own.default is own.empty else f"={own.default!r}")
        for own in inspect.signature(function).parameters.values()
    ]


def _flags(command):
    return {own.opts[0]: "required" if own.required else "optional" for own in command.params}


def _defaults(section, prefix=""):
    dumped = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        if isinstance(value := getattr(section, name), BaseModel):
            yield from _defaults(value, f"{prefix}{name}.")
        else:
            yield prefix + (field.alias or name), dumped[field.alias or name]


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1))
