"""`sparefront evaluate`"""

import sys
from collections.abc import Sequence
from pathlib import Path

from sparefront import api
from sparefront.runner.devices import device_line
from sparefront.tables.loading import window_line


def evaluate(path: Path, plans: Path, failures: Path | None, validation: bool, overrides: Sequence[str]) -> None:
    study = api.load_study(path, overrides)
    print(window_line(study), file=sys.stderr)
    figures = api.evaluate(study, plans, failures, validation=validation)

    from sparefront.simulation.device import hardware

    print(device_line(study, "gpu" if hardware().is_gpu else "cpu"), file=sys.stderr)
    sys.stdout.buffer.write(figures.write_csv().encode())
