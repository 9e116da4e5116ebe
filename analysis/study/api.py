"""From a study file to its runs, and from their outcomes to its tables."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from railhorizon.analysis.batch.engine import BatchEngine
from railhorizon.analysis.batch.run import BatchRun, RunOutcome, run_of, with_own_methods
from railhorizon.analysis.batch.seeds import day_seed
from railhorizon.analysis.batch.standing import StandingTally, TalliedRun
from railhorizon.analysis.batch.tables import figures, times, weight_keys
from railhorizon.analysis.results.batch_result import FORMAT, write_folder
from railhorizon.analysis.results.statistics import differences
from railhorizon.analysis.results.study import Study
from railhorizon.analysis.results.worst_days import runs_to_report
from railhorizon.analysis.study.days import StudyDay, days_of
from railhorizon.analysis.study.design import ScenarioKeys, as_text, read_design
from railhorizon.analysis.study.placements import with_placements
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed, tables_of
from railhorizon.sim.results.money import money_keys

REGRETS = {
    "regret": "extra_cost",
    "regret_objective": "objective",
    "regret_cost": "cost",
    "regret_cancelled_trips": "cancelled_trips",
}
OWN_METHODS = "dispatcher", "policy"  # the keys of a variant that take a function
CIRCUMSTANCES = "extension_minutes", "inertia_minutes"  # the keys of [control] that bind hindsight too


def run_study(
    railway: Railway,
    study: Path | str | Mapping[str, Any],
    *,
    out: Path | str | None = None,
    overrides: Mapping[str, object] | None = None,
    results: bool = False,
    reports: bool = False,
    keep_worst: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = unwatched,
) -> Study:
    """Runs a study file, a shipped study, or a file's tables. With `out` it is stored there, and can be resumed.

    `overrides` change the scenario of every day, but `seed` is the study's. `results` keeps each run's folder,
    and `keep_worst` plays the worst runs once more to keep theirs.
    """
    engine = BatchEngine(railway, "study", Path(out) if out else None, workers, scheduler)
    overrides = dict(overrides or {})
    design, path = read_design(study)
    if "seed" in overrides:
        design = design.model_copy(update={"seed": changed(Scenario(), {"seed": overrides.pop("seed")}).seed})
    design = with_placements(railway, design, path)
    variants = design.variants(str(path))
    days = [replace(day, scenario=changed(day.scenario, overrides)) for day in days_of(railway, design, path)]
    regret = design.regret or any(keys.get("control.policy") == "hindsight" for keys in variants.values())
    rows: list[dict[str, Any]] = []
    runs: list[BatchRun] = []
    hindsight_runs: list[BatchRun] = []
    noisy, pricings = False, dict[object, Scenario]()
    for day in days:
        for label, keys in variants.items():
            methods = {key: keys[key] for key in OWN_METHODS if callable(keys.get(key))}
            scenario = changed(day.scenario, {key: value for key, value in keys.items() if key not in methods})
            if "seed" in keys:  # or else all the variant's days would have one draw
                scenario = changed(scenario, {"seed": day_seed(scenario.seed, day.label)})
            elif scenario.passengers.demand_noise:
                noisy = True
            pricings[scenario.money, scenario.weights] = scenario
            rows.append({"day": day.label, "variant": label})
            runs.append(with_own_methods(run_of(scenario, design.mode), methods))
            if results and out:
                runs[-1] = replace(runs[-1], folder=f"runs/{len(runs)}", report=reports, notes=day.assumed)
            if regret:
                hindsight_runs.append(run_of(_hindsight(day.scenario, scenario)))
    money = money_keys(*pricings.values())
    sampled = pd.DataFrame({"day": day.label, "stratum": day.stratum, "weight": day.weight} for day in days)
    per_year = design.sample.per_year if design.sample else None
    tally = StandingTally([TalliedRun(label, day.stratum, day.weight) for day in days for label in variants])
    outcomes = engine.do(runs + hindsight_runs, progress, tally)
    of_variants, of_hindsight = outcomes[: len(runs)], outcomes[len(runs) :]
    settings = _settings(variants)
    found = pd.DataFrame(map(_with_regret, of_variants, of_hindsight) if regret else map(figures, of_variants))
    table = pd.DataFrame(rows).join(settings, on="variant").join(found)
    if per_year:
        table = table.join(sampled.set_index("day"), on="day")
    if results and out:
        table["result"] = [run.folder for run in runs]
    elif keep_worst and out:
        table["result"] = ""
        for row in runs_to_report(table).index:  # one at a time, which starts no second cluster
            kept = replace(runs[row], folder=f"runs/{row + 1}", notes=days[row // len(variants)].assumed)
            table.loc[row, "result"] = "" if engine.do([kept], unwatched)[0].error else kept.folder
    about: dict[str, Any] = {
        "format": FORMAT,
        "name": design.name or path.stem,
        "mode": design.mode,
        "seed": design.seed,
        "settings": list(settings.columns),
        "variants": list(variants),
        "baselines": list(design.baselines or list(variants)[:1]),
        "confidence": design.confidence,
        "assumed": list(dict.fromkeys(sentence for day in days for sentence in day.assumed)),
        **money,
        **weight_keys(of_variants),
        "names": _names_in(railway, variants),
        **({"per_year": per_year} if per_year else {}),
    }
    if noisy:
        about["assumed"] += _shared_draws(days)
    result = Study(
        about,
        table,
        differences(table.drop(columns=about["settings"]), about["variants"], about["baselines"], design.confidence),
        pd.DataFrame({"day": day.label, "name": day.scenario.name, "seed": day.scenario.seed} for day in days),
        pd.DataFrame([row | times(outcome) for row, outcome in zip(rows, of_variants, strict=True)]),
        tally.table(railway.stations, design.confidence),
    )
    if folder := engine.claim_folder():
        result = replace(result, folder=folder.resolve())
        write_folder(result, folder, {})
    return result


def _names_in(railway: Railway, labels: Iterable[str]) -> dict[str, dict[str, str]]:
    """Of the stations and trains whose ids the labels may have, since a study is stored without its railway."""
    text = " ".join(labels)
    known = {"stations": {key: railway.station_name(key) for key in railway.stations}, "trains": railway.train_names}
    return {
        kind: {key: name for key, name in names.items() if json.dumps(key) in text or f"={key}" in text}
        for kind, names in known.items()
    }


def _shared_draws(days: Sequence[StudyDay]) -> list[str]:
    """A day keeps the seed that it states, even if it was only copied along with the file."""
    return [
        f"{count} days state the seed {seed}, so they share one draw of the demand noise and the intervals are too "
        "narrow. Leave the seed out of the days."
        for seed, count in Counter(day.scenario.seed for day in days if day.states_seed).items()
        if count > 1
    ]


def _hindsight(day: Scenario, variant: Scenario) -> Scenario:
    """The variant's world and costs under one controller for all: that of the day, with hindsight."""
    of_variant = tables_of(variant).get("control", {})
    control = tables_of(day).get("control", {}) | {key: of_variant[key] for key in CIRCUMSTANCES if key in of_variant}
    return changed(variant, {"control": control | {"policy": "hindsight"}})


def _with_regret(outcome: RunOutcome, hindsight: RunOutcome) -> dict[str, Any]:
    row = figures(outcome)
    if outcome.error:
        return row
    if hindsight.error:
        return row | {"status": "failed", "error": f"with hindsight: {hindsight.error}"}
    best = figures(hindsight)
    return row | {regret: row[name] - best[name] for regret, name in REGRETS.items()}


def _settings(variants: Mapping[str, ScenarioKeys]) -> pd.DataFrame:
    """A column for each key: numbers if all its values are, else text. Empty where a variant does not set it."""
    columns = {}
    for key in dict.fromkeys(key for keys in variants.values() for key in keys):
        values = {label: keys[key] for label, keys in variants.items() if key in keys}
        if all(type(value) in (int, float) for value in values.values()):
            columns[key] = pd.Series(values, dtype=float)
        else:
            columns[key] = pd.Series({label: as_text(value) for label, value in values.items()}, dtype=str)
    return pd.DataFrame(columns, index=list(variants))
