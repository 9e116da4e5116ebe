"""`reschedule` and `simulate` on the shared railways, judged by the independent referee.

usage: referee.py SHARED
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from railhorizon.analysis.checking import check
from railhorizon.scenarios import changed, read_railway, read_scenario
from railhorizon.scenarios.railway import format_time
from railhorizon.sim import reschedule, simulate


def referee(shared: Path, script: str, *words: object) -> dict:
    done = subprocess.run(
        [sys.executable, shared / "referee" / script, *map(str, words)], capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{script} {' '.join(map(str, words))}\n{done.stdout}{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def main(shared: Path, out: Path) -> None:
    for folder in (shared / "bench/regional", shared / "bench/national"):
        railway = read_railway(folder)
        for file in sorted(folder.glob("scenarios/*.toml")):
            scenario = read_scenario(file)
            window = changed(scenario, {"control.horizon_minutes": 180})
            for name, result in (
                ("reschedule", reschedule(railway, scenario)),
                ("simulate", simulate(railway, scenario)),
                ("window", simulate(railway, window)),
            ):
                result.save(out)
                referee(shared, "check.py", folder, out, file)
                if faults := check(folder, out):
                    sys.exit("\n".join(faults))
                if (gap := result.summary.get("gap", 0)) > 0.001:
                    sys.exit(f"{file.stem}: a gap of {gap:.3%}")
                print(f"{file.stem}, {name}: no fault, objective {result.summary['objective']:,.0f}")

    folder = shared / "bench/regional"
    scenario = read_scenario(next(folder.glob("scenarios/*.toml")), {"control.gap": 0})
    result = reschedule(read_railway(folder), scenario)
    result.save(out)
    textbook = referee(shared, "textbook.py", folder, out, format_time(scenario.blockage[0].start))
    print(f"optimum {result.summary['objective']:,.2f}; textbook {textbook['objective']:,.2f}")
    if abs(textbook["objective"] - result.summary["objective"]) > 0.01:
        sys.exit("the optima differ")


if __name__ == "__main__":
    with TemporaryDirectory() as work:
        main(Path(sys.argv[1]), Path(work, "result"))
