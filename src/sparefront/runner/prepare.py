"""All that comes before the first job: refusing what cannot run, and finding what can be reused."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from sparefront.errors import InputError, RunError
from sparefront.model.study import Study
from sparefront.runner.audit import audit
from sparefront.runner.devices import choose_device
from sparefront.runner.layout import CHECKED, LOCK, PRIVATE, PROVENANCE, STAGED, TABLES
from sparefront.runner.provenance import hash_of, narrow_keys, provenance
from sparefront.runner.request import Request
from sparefront.simulation.cores import available_cores
from sparefront.steps.job import NO_ROOM, is_full_disk
from sparefront.tables.atomic import write_bytes
from sparefront.tables.loading import window_line
from sparefront.tables.store import write_study


def request_for(study: Study, cores: int | None, cluster: bool, label: str = "") -> Request:
    """Refuses a study that its methods or its device cannot take. It writes nothing."""
    settings = study.settings
    if "exhaustive" in settings.methods:
        from sparefront.search.exhaustive import check_size

        check_size(study)
    cores = cores or (1 if cluster else available_cores())
    record = provenance(study)
    code = str(record["code_hash"])
    return Request(
        label=label,
        key=hash_of(record),
        narrow_keys=narrow_keys(study, code),
        code=code,
        methods=sorted(set(settings.methods)),
        runs=settings.paper.runs if "paper" in settings.methods else 0,
        device=choose_device(settings.device, cluster),
        cores=cores,
        cluster=cluster,
        size=len(study.parts) * len(study.sites),
    )


def refuse_study_in_results(study: Path, results: Path) -> None:
    if any(study.resolve().is_relative_to(results.resolve() / name) for name in ("tables", PRIVATE)):
        raise InputError(f"{study} lies where the results in {results} would be written. Choose another folder.")


@contextmanager
def prepared(study: Study, request: Request, results: Path) -> Iterator[None]:
    """Holds the results folder and leaves in it the checked study and the request. No result changes yet."""
    with ExitStack() as held:
        try:
            (results / PRIVATE).mkdir(parents=True, exist_ok=True)
            # The system lets go of this lock when its process ends, however that happens.
            held.enter_context(FileLock(results / LOCK, timeout=0))
            audit(results)
            _stage(study, request, results)
        except Timeout:
            raise InputError(f"{results} is in use by another run. Wait for it, or choose another folder.") from None
        except OSError as error:
            if is_full_disk(str(error)):
                raise RunError(NO_ROOM) from None
            raise InputError(f"{results} cannot be the results folder: {error}.") from None
        yield


def _stage(study: Study, request: Request, results: Path) -> None:
    published = "tables" in request.reusable_jobs(results)
    copies = [(results / STAGED / name, results / name) for name in (*TABLES, PROVENANCE)]
    if not published or not all(copy.exists() and copy.read_bytes() == file.read_bytes() for copy, file in copies):
        write_study(study, results / STAGED)
        record = json.dumps(provenance(study), indent=2, ensure_ascii=False) + "\n"
        write_bytes(record.encode(), results / STAGED / PROVENANCE)
    if not published:
        (results / CHECKED).unlink(missing_ok=True)
    elif not (results / CHECKED).exists():  # an edit that no job saw has been undone
        write_bytes(request.key.encode(), results / CHECKED)
    request.write(results)


def opening_lines(study: Study, request: Request, results: Path) -> list[str]:
    """The window, the device, and the searches that need not be repeated."""
    lines = [window_line(study), device_line(study, request.device)]
    reusable = request.reusable_jobs(results)
    reused = [f"the {method} search" for method in request.methods if method in reusable]
    if runs := request.runs - request.runs_left(reusable):
        reused.append(f"{runs} of {request.runs} paper runs")
    return [*lines, f"Reused: {', '.join(reused)}."] if reused else lines


def device_line(study: Study, device: str) -> str:
    return f"Device: {device}{' (chosen by auto)' if study.settings.device == 'auto' else ''}."
