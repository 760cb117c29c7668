"""The version of the results' format. It is apart from `store`, which loads Polars."""

from pathlib import Path

from sparefront.errors import InputError

FORMAT = 1
FORMAT_KEY = "sparefront_format_version"


def refuse_newer(path: Path, found: int) -> None:
    if found > FORMAT:
        raise InputError(
            f"{path} has format {found}, which is newer than this sparefront can read (format {FORMAT}). "
            "Upgrade sparefront."
        )
