"""A study's days: written out, sampled, or taken from a log."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from railhorizon.analysis.batch.seeds import day_seed, random_stream
from railhorizon.analysis.study.design import History, Sample, ScenarioKeys, StudyDesign
from railhorizon.analysis.study.sampling import OutageSampler
from railhorizon.analysis.study.strata import Strata
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.api import dates_of, open_record
from railhorizon.scenarios.history.effects import LoggedEffect
from railhorizon.scenarios.history.log_events import DisruptionLog
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.scenarios.io.limits import MAX_STUDY_RUNS, check_limit
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed, merged, read_scenario, tables_of, validated


@dataclass(frozen=True)
class StudyDay:
    label: str
    scenario: Scenario
    assumed: tuple[str, ...] = ()
    states_seed: bool = False
    stratum: str = ""
    weight: float = 1.0  # in a stratified sample: the share of all such days that it stands for


def days_of(railway: Railway, design: StudyDesign, path: Path) -> list[StudyDay]:
    """Each has a seed of its own, which depends only on the study's seed and the day's label."""
    base = validated(Scenario, design.scenario, f"{path}: scenario").read_from(str(path))
    announcements(railway, base)  # refuses events that do not fit, before anything is run
    runs_a_day = design.repeats * design.variant_count
    check_limit((len(design.day) + (design.sample.days if design.sample else 0)) * runs_a_day, *_LIMIT, path)
    days = [_written(railway, base, tables, number, path) for number, tables in enumerate(design.day, 1)]
    if design.sample:
        days += _sampled(railway, base, design.sample, design.seed, path)
    if design.history:
        days += _historic(railway, base, design.history, design.seed, path)
    days = days or [StudyDay("1", base)]
    check_limit(len(days) * runs_a_day, *_LIMIT, path)
    repeated = []
    for day in days:
        for repeat in range(1, design.repeats + 1):
            label = day.label if design.repeats == 1 else f"{day.label}/{repeat}"
            keeps_seed = design.repeats == 1 and day.states_seed
            seed = day.scenario.seed if keeps_seed else day_seed(design.seed, label)
            scenario, weight = day.scenario.model_copy(update={"seed": seed}), day.weight / design.repeats
            repeated.append(replace(day, label=label, scenario=scenario, states_seed=keeps_seed, weight=weight))
    return repeated


_LIMIT = MAX_STUDY_RUNS, "runs (days times variants)"


def _written(railway: Railway, base: Scenario, tables: ScenarioKeys, number: int, path: Path) -> StudyDay:
    source = f"{path}: day.{number}"
    if "file" not in tables:
        given = validated(Scenario, tables, source).read_from(source)
    elif len(tables) > 1:
        raise InputError(f"{source}: expected either file or a scenario's keys")
    else:
        given = read_scenario(file := path.parent / str(tables["file"]))
        if given.durations.file:
            given = changed(given, {"durations.file": str((file.parent / given.durations.file).resolve())})
    stated = tables_of(given)
    scenario = merged(base, stated)
    announcements(railway, scenario)
    return StudyDay(str(number), scenario, states_seed="seed" in stated)


def _sampled(railway: Railway, base: Scenario, sample: Sample, seed: int, path: Path) -> Iterator[StudyDay]:
    sampler = OutageSampler(railway, sample, path)
    if railway.lateness:  # the study's own keys win
        base = merged(changed(Scenario(), {"traffic.everyday_delays": True}).read_from(base.source), tables_of(base))
    strata = Strata(railway, base, sample, sampler, seed) if sample.per_year else None
    for number in range(1, sample.days + 1):
        random = random_stream(seed, label := f"sample {number}")
        keys, stratum, weight = strata.day(number, random) if strata else (sampler.draw(random), "", 1.0)
        yield StudyDay(label, merged(base, keys), stratum=stratum, weight=weight)


def _historic(railway: Railway, base: Scenario, history: History, seed: int, path: Path) -> Iterator[StudyDay]:
    severity, feed = (path.parent / name if name else None for name in (history.severity, history.feed))
    record = open_record(
        railway, path.parent / history.log, severity, feed, history.timezone, history.columns, history.redecide
    )
    dates = dates_of(record, history.date, history.until)
    if history.blockages is None:
        for day in map(record.day, dates):
            yield StudyDay(
                str(day.date),
                merged(base, {"name": str(day.date), **day.events}),
                (*day.found, *day.assumed, *day.warnings),
            )
        return
    single_blockages = (
        [day for date in dates for day in record.blockages(date)] if isinstance(record, DisruptionLog) else []
    )
    if len(single_blockages) < history.blockages:
        raise InputError(f"{path}: history.blockages: only {len(single_blockages)} begin on this railway on those days")
    for index in sorted(random_stream(seed, "history").permutation(len(single_blockages))[: history.blockages]):
        day, row = single_blockages[index], single_blockages[index].verdicts[0]
        extent = LoggedEffect("blockage", tracks=max(each.get("tracks", 0) for each in day.events["blockage"])).extent
        name = f"{row.where} at {row.start}: {', '.join(filter(None, (row.cause, extent)))}"
        scenario = merged(base, {"name": name, **day.events})
        yield StudyDay(f"{day.date} {row.source.rpartition(', ')[2]}", scenario, tuple(day.assumed))
