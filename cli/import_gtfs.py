"""`railhorizon import gtfs`: one service day of a feed becomes a railway folder."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("format", choices=["gtfs"], help="the kind of timetable")
    parser.add_argument("feed", metavar="FEED", help="a GTFS zip or folder")
    parser.add_argument("--date", required=True, metavar="DAY", help="the service day, such as 2016-03-31")
    parser.add_argument("--out", required=True, metavar="DIR", help="the railway folder to write")
    parser.add_argument("--fleet", metavar="CSV", help="unit types; without it, one type is assumed")
    parser.add_argument("--max-carriages", type=int, metavar="N", help="the longest train (default 12)")
    parser.add_argument("--demand", metavar="FILE", help="passengers: journeys by period or by hour, or a matrix")
    parser.add_argument("--demand-names", metavar="FILE", help="the station name for each code in the demand")
    parser.add_argument("--demand-profile", metavar="FILE", help="each hour's share of a daily matrix")
    parser.add_argument("--no-shapes", action="store_true", help="do not measure along shapes.txt")
    parser.add_argument("--splitting", action="store_true", help="split and combine trains where transfers.txt does")
    choice = parser.add_argument_group(
        "what to import", "All rail by default. Lists are separated by commas; give ids or names, with * for any text."
    )
    for flag, kind, purpose in (
        ("--routes", _names, "only these routes, whatever their route_type"),
        ("--without-routes", _names, "not these routes"),
        ("--route-types", _types, "only these values of route_type, such as 2,109"),
        ("--agencies", _names, "only these agencies"),
    ):
        choice.add_argument(flag, type=kind, action="extend", default=[], metavar="LIST", help=purpose)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _types(text: str) -> list[int]:
    try:
        return [int(name) for name in _names(text)]
    except ValueError:
        raise ArgumentTypeError(f"expected numbers such as 2,109, got {text!r}") from None


def run(arguments: Namespace) -> int:
    from railhorizon.cli.terminal import progress, show
    from railhorizon.scenarios.gtfs import import_gtfs
    from railhorizon.scenarios.io.output import check_replaceable

    check_replaceable(arguments.out, "railway")
    with progress(arguments) as watch:
        imported = import_gtfs(
            arguments.feed,
            arguments.date,
            fleet=arguments.fleet,
            max_carriages=arguments.max_carriages,
            demand=arguments.demand,
            demand_names=arguments.demand_names,
            demand_profile=arguments.demand_profile,
            routes=arguments.routes,
            without_routes=arguments.without_routes,
            route_types=arguments.route_types,
            agencies=arguments.agencies,
            shapes=not arguments.no_shapes,
            splitting=arguments.splitting,
            progress=watch,
        )
        imported.write(arguments.out)
    text = f"{imported}\n\nWritten to {arguments.out}. Next: railhorizon plan on that folder."
    show(arguments, imported.figures() | {"out": arguments.out}, text)
    return 0
