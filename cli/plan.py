"""`railhorizon plan`."""

from argparse import ArgumentParser, Namespace

from railhorizon.cli.options import add_solving_options, overrides


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("railway", metavar="RAILWAY", help="a railway folder")
    parser.add_argument("--out", metavar="DIR", help="write a planned copy there, and leave RAILWAY as it is")
    parser.add_argument(
        "--smallest-fleet",
        action="store_true",
        help="first the fewest carriages that seat everyone, then their best use",
    )
    add_solving_options(parser)


def run(arguments: Namespace) -> int:
    from pathlib import Path

    from railhorizon.cli.terminal import progress, show, warn_of_idle_weights
    from railhorizon.scenarios import InputError, read_railway, read_scenario, write_railway
    from railhorizon.scenarios.io.output import check_replaceable
    from railhorizon.scenarios.io.railway_folder import write_plan
    from railhorizon.scenarios.railway import ANY_FAMILY
    from railhorizon.sim import plan
    from railhorizon.sim.results.figure_names import label
    from railhorizon.solver.problem import more_effort

    two_steps = {"control.smallest_fleet": True} if arguments.smallest_fleet else {}
    scenario = read_scenario(None, overrides(arguments) | two_steps)
    in_place = arguments.out is None or Path(arguments.out).resolve() == Path(arguments.railway).resolve()
    if not in_place:
        check_replaceable(arguments.out, "railway")
    railway = read_railway(arguments.railway, with_plan=False)
    if in_place and not Path(arguments.railway).is_dir():
        raise InputError(f"{arguments.railway}: a plan can only be added to a folder; write a copy with --out")
    with progress(arguments) as watch:
        planned = plan(railway, scenario, progress=watch)
    summary = planned.summary
    warn_of_idle_weights(scenario.weights, summary["weights"])
    if in_place:
        write_plan(planned.railway, arguments.railway, summary)
    else:
        write_railway(planned.railway, arguments.out, summary)
    rows = {label(name): summary[name] for name in (*summary["weights"], "objective")}
    rows |= {f"Units of type {name}": units for name, units in summary["units"].items()}
    width = max(map(len, rows))
    cut = ", cut short by the time limit" if summary["stop"] == "time limit" else ""
    asked, limit = scenario.control.gap, scenario.control.time_limit
    above = summary["stop"] in ("finished", "time limit") and summary["gap"] > asked
    mixed = [line for line, family in summary["families"].items() if family == ANY_FAMILY]
    lines = [
        *(f"{name:<{width}}  {value:>12,.0f}" for name, value in rows.items()),
        *([f"Trains may have any family on line {', '.join(mixed)}"] if mixed else []),
        f"Proven gap {summary['gap']:.3%} in {summary['solve_seconds']:.1f} s{cut}",
        *([f"That is above the {100 * asked:g}% asked for. {more_effort(limit)}"] if above else []),
        f"Written to {arguments.out or arguments.railway}",
    ]
    show(arguments, summary, "\n".join(lines))
    return 0
