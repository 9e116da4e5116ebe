"""One run: all that a worker is sent, what it does, and all that it sends back. No disk is shared."""

import base64
import hashlib
import json
import os
import pickle
import tempfile
import threading
import time
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import cloudpickle

from railhorizon import analysis, sim
from railhorizon.analysis.batch.standing import DayStanding, standing_by_section
from railhorizon.analysis.contingency.account import played_plan
from railhorizon.scenarios.durations.sampling import drawn, durations_of
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.running import RecordedTrip
from railhorizon.scenarios.io.output import MARKER, write_text
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import tables_of
from railhorizon.sim.as_run.day import RealDay
from railhorizon.sim.results.summary import versions

DURATIONS_FILE = "durations.json"
RunMode = Literal["simulate", "reschedule"]
_last = threading.local()


@dataclass(frozen=True, slots=True)
class BatchRun:
    scenario: str  # as JSON, which is small and the same in every process
    mode: RunMode = "simulate"
    folder: str = ""  # where its result goes within the output; empty: only its figures are kept
    report: bool = False
    notes: tuple[str, ...] = ()  # for the result's summary
    files: tuple[tuple[str, str], ...] = ()  # names and texts that lie beside its scenario
    own_methods: str = ""  # the user's dispatcher or policy, pickled
    running: str = ""  # what the real trains did, as JSON; the day then has the units that they needed
    as_run: bool = False  # the trains do the same again, and control decides nothing
    with_causes: bool = False  # they are sent back
    with_plan: bool = False  # a contingency plan is drawn up for its blockage, played, and sent back

    @property
    def spares(self) -> str:
        return str(json.loads(self.scenario).get("spare", ""))

    def key(self, railway: str) -> str:
        """The same only for the same work, given the railway's fingerprint."""
        return hashlib.sha256(json.dumps([versions()["railhorizon"], railway, asdict(self)]).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class RunOutcome:
    summary: dict[str, Any] = field(default_factory=dict)
    error: str = ""
    cpu_seconds: float | None = None
    files: Mapping[str, bytes] = field(default_factory=dict)  # the result folder, each file compressed
    standing: DayStanding = ()
    causes: Sequence[Mapping[str, Any]] = ()
    plan: Mapping[str, Any] = field(default_factory=dict)


def run_of(scenario: Scenario, mode: RunMode = "simulate") -> BatchRun:
    """A scenario's own model of durations travels with it."""
    tables = tables_of(drawn(scenario))
    if not scenario.durations.file:
        return BatchRun(json.dumps(tables), mode)
    tables["durations"]["file"] = DURATIONS_FILE
    return BatchRun(json.dumps(tables), mode, files=((DURATIONS_FILE, durations_of(scenario).model_dump_json()),))


def with_own_methods(run: BatchRun, methods: Mapping[str, Callable[..., object]]) -> BatchRun:
    """By the names of `simulate`'s arguments."""
    if not methods:
        return run
    if run.mode == "reschedule":
        raise InputError(f'expected a {min(methods)} of your own only with mode "simulate"')
    try:
        return replace(run, own_methods=base64.b64encode(cloudpickle.dumps(dict(methods))).decode())
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"expected a {' and '.join(methods)} that can be sent to a worker; {error}") from None


def fingerprint(railway: Railway) -> str:
    """Of the contents: a pickle would also hold whatever has been cached."""
    digest = hashlib.sha256(repr(replace(railway, demand=None)).encode())
    if demand := railway.demand:
        digest.update(repr(demand.stations).encode())
        for values in (demand.origin, demand.destination, demand.start, demand.end, demand.passengers):
            digest.update(values.tobytes())
    if past := railway.lateness:
        digest.update(repr((past.dates, past.trips)).encode() + past.seconds.tobytes())
    return digest.hexdigest()


def packed(railway: Railway) -> bytes:
    return zlib.compress(pickle.dumps((versions()["railhorizon"], railway)), 1)


def perform(railway: bytes, run: BatchRun) -> RunOutcome:
    """Never raises for a fault of the run itself, which must not stop the others."""
    began = time.thread_time()
    try:
        with tempfile.TemporaryDirectory(prefix="railhorizon-", ignore_cleanup_errors=True) as scratch:
            outcome = _played(_unpacked(railway), run, Path(scratch))
    except Exception as error:
        message = str(error).replace(scratch + os.sep, "")
        return RunOutcome(error=message if isinstance(error, InputError) else f"{type(error).__name__}: {message}")
    return replace(outcome, cpu_seconds=time.thread_time() - began)


def _played(railway: Railway, run: BatchRun, scratch: Path) -> RunOutcome:
    for name, text in run.files:
        write_text(text, scratch / name)
    scenario = Scenario.model_validate(json.loads(run.scenario)).read_from(str(scratch / "scenario"))
    methods = pickle.loads(base64.b64decode(run.own_methods)) if run.own_methods else {}
    plan: dict[str, Any] = {}
    if run.with_plan:
        result, plan = played_plan(railway, scenario)
    elif run.mode == "reschedule":
        result = sim.reschedule(railway, scenario)
    elif not run.running:
        result = sim.simulate(railway, scenario, **methods)
    else:
        real = RealDay(railway, scenario, {name: RecordedTrip(*trip) for name, trip in json.loads(run.running).items()})
        result = real.result() if run.as_run else sim.simulate(real.railway, scenario)
        result.summary["added_units"] = real.added_units
    result.summary["notes"] = [*result.summary["notes"], *run.notes]
    files = {}
    if run.folder:
        result.save(folder := scratch / "result", report=analysis.write_report if run.report else None)
        written = (path for path in sorted(folder.rglob("*")) if path.is_file() and path != folder / MARKER)
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in written}
        files |= {name: text.encode() for name, text in run.files}
    files = {name: zlib.compress(content, 1) for name, content in files.items()}
    causes = json.loads(result.causes.to_json(orient="records")) if run.with_causes else ()
    return RunOutcome(result.summary, files=files, standing=standing_by_section(result.trips), causes=causes, plan=plan)


def _unpacked(railway: bytes) -> Railway:
    """Each of a worker's threads keeps its own, with all that is cached on it."""
    if getattr(_last, "packed", None) != railway:
        sent_by, found = pickle.loads(zlib.decompress(railway))
        if sent_by != (own := versions()["railhorizon"]):
            raise InputError(f"the worker has railhorizon {own}; expected {sent_by}")
        _last.packed, _last.railway = railway, found
    assert isinstance(_last.railway, Railway)
    return _last.railway
