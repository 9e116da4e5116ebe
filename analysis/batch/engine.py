"""Does the runs that have not been done before, and keeps each as soon as it is finished."""

import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from loguru import logger

from railhorizon.analysis.batch.cluster import outcomes
from railhorizon.analysis.batch.run import BatchRun, RunOutcome, fingerprint, packed
from railhorizon.analysis.batch.standing import StandingTally
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.limits import MAX_WORKERS
from railhorizon.scenarios.io.output import MARKER, check_replaceable, replacing_folder
from railhorizon.scenarios.progress import Progress
from railhorizon.scenarios.railway import Railway

JOURNAL = "finished.jsonl"
KEY_FILE = ".run"  # in a result folder: which run it holds
_KEPT = "summary", "cpu_seconds", "standing", "causes", "plan"  # of an outcome, in the journal


@dataclass(frozen=True)
class BatchEngine:
    railway: Railway
    kind: str  # of the output folder
    out: Path | None
    workers: int | None
    scheduler: str | None

    def __post_init__(self) -> None:
        if self.railway.plan is None:
            raise InputError("the railway has no plan; make one with railhorizon plan")
        if self.workers is not None and self.scheduler is not None:
            raise InputError("expected either a number of workers or a scheduler")
        if self.workers is not None and not 1 <= self.workers <= MAX_WORKERS:
            raise InputError(f"expected from 1 to {MAX_WORKERS:,} workers, got {self.workers}")
        if self.out:
            check_replaceable(self.out, self.kind)

    def do(self, runs: Sequence[BatchRun], progress: Progress, tally: StandingTally | None = None) -> list[RunOutcome]:
        """An outcome for each run. Equal runs are done once; one that failed before is tried again.

        Each run's standing by section goes to `tally` as it comes, and is not kept.
        """
        railway = fingerprint(self.railway)
        keys = [run.key(railway) for run in runs]
        wanted = dict(zip(keys, runs, strict=True))
        numbers: dict[str, list[int]] = {key: [] for key in wanted}
        for number, key in enumerate(keys):
            numbers[key].append(number)
        done: dict[str, RunOutcome] = {}

        def finish(key: str, outcome: RunOutcome) -> None:
            if tally and not outcome.error:
                for number in numbers[key]:
                    tally.add(number, outcome.standing)
            done[key] = replace(outcome, files={}, standing=())

        for key, outcome in self._journal():
            if key in wanted and key not in done and self._is_stored(key, wanted[key]):
                finish(key, outcome)
        if done:
            logger.info("{:,} of {:,} runs were finished before", len(done), len(wanted))
        # A worker prepares the railway anew for other spares, so the runs with the same ones follow each other.
        pending = {key: wanted[key] for key in sorted(wanted, key=lambda key: wanted[key].spares) if key not in done}
        for run in pending.values():
            if self.out and run.folder:
                check_replaceable(self.out / run.folder, "result")
        with closing(outcomes(packed(self.railway), pending, self.workers, self.scheduler)) as coming:
            for key, outcome in coming:
                if not outcome.error:
                    self._keep(key, wanted[key], outcome)
                finish(key, outcome)
                progress(len(done) / len(wanted), f"{len(done):,} of {len(wanted):,} runs")
        return [done[key] for key in keys]

    def claim_folder(self) -> Path | None:
        """The output folder, made and marked as ours."""
        if self.out and not (self.out / MARKER).exists():
            with replacing_folder(self.out, self.kind):
                pass
        return self.out

    def _journal(self) -> Iterator[tuple[str, RunOutcome]]:
        if self.out and (self.out / JOURNAL).is_file():
            with (self.out / JOURNAL).open("rb") as lines:
                for line in lines:
                    with suppress(ValueError, KeyError, TypeError):  # a line that was cut short
                        entry = json.loads(line)
                        yield entry["key"], RunOutcome(**{name: entry[name] for name in _KEPT})

    def _is_stored(self, key: str, run: BatchRun) -> bool:
        if run.own_methods:  # their code may have changed since, which a pickle need not show
            return False
        if not (self.out and run.folder):
            return True
        path = self.out / run.folder / KEY_FILE
        return path.is_file() and path.read_bytes() == key.encode()

    def _keep(self, key: str, run: BatchRun, outcome: RunOutcome) -> None:
        if not (out := self.claim_folder()):
            return
        if run.folder:
            with replacing_folder(out / run.folder, "result") as draft:
                for name, content in outcome.files.items():
                    (draft / name).parent.mkdir(exist_ok=True)
                    (draft / name).write_bytes(zlib.decompress(content))
                (draft / KEY_FILE).write_bytes(key.encode())
        entry = {"key": key} | {name: getattr(outcome, name) for name in _KEPT}
        line = json.dumps(entry, separators=(",", ":"))
        with (out / JOURNAL).open("a", encoding="utf-8") as journal:
            journal.write(f"\n{line}")  # on a line of its own even after one that was cut short
