"""How a day went, as tables, and as a folder."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from railhorizon.scenarios.io.output import replacing_folder, write_csv, write_text
from railhorizon.scenarios.io.railway_folder import write_tables
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import write_scenario
from railhorizon.scenarios.schema.spares import without_spares
from railhorizon.sim.results.figure_names import SHARES
from railhorizon.sim.results.money import CostUnit
from railhorizon.sim.results.printing import printed_day

FORMAT = 1
TABLES = ("trips", "transitions", "decisions", "gains", "announcements", "intentions", "lines", "stations", "hours")
# These are written only if they have rows.
OPTIONAL_TABLES = (
    "night_moves",
    "instructions",
    "yards",
    "unit_rules",
    "events",
    "costs",
    "options",
    "orders",
    "rides",
    "causes",
    "spread",
)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Each table is the file of its name in the result folder. Times are text, as in the files."""

    railway: Railway
    scenario: Scenario
    summary: dict[str, Any]
    trips: pd.DataFrame
    transitions: pd.DataFrame
    decisions: pd.DataFrame
    gains: pd.DataFrame
    announcements: pd.DataFrame
    intentions: pd.DataFrame
    lines: pd.DataFrame
    stations: pd.DataFrame
    hours: pd.DataFrame
    night_moves: pd.DataFrame = field(default_factory=pd.DataFrame)
    instructions: pd.DataFrame = field(default_factory=pd.DataFrame)
    yards: pd.DataFrame = field(default_factory=pd.DataFrame)
    unit_rules: pd.DataFrame = field(default_factory=pd.DataFrame)
    events: pd.DataFrame = field(default_factory=pd.DataFrame)
    costs: pd.DataFrame = field(default_factory=pd.DataFrame)
    options: pd.DataFrame = field(default_factory=pd.DataFrame)
    orders: pd.DataFrame = field(default_factory=pd.DataFrame)
    rides: pd.DataFrame = field(default_factory=pd.DataFrame)
    causes: pd.DataFrame = field(default_factory=pd.DataFrame)
    spread: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        names = (*TABLES, *(name for name in OPTIONAL_TABLES if len(getattr(self, name))))
        return {name: getattr(self, name) for name in names}

    @property
    def overview(self) -> pd.DataFrame:
        """The main figures, planned against realised."""
        planned = self.summary["planned"]
        names = [name for name in planned if planned[name] or self.summary[name] or name in _ALWAYS_SHOWN]
        names = [name for name in names if name not in SHARES]
        figures = {"planned": [planned[name] for name in names], "realised": [self.summary[name] for name in names]}
        return pd.DataFrame(figures, index=[name.replace("_", " ") for name in names], dtype=float)

    def save(self, folder: Path | str, report: Callable[["Result", Path], object] | None = None) -> None:
        """Writes the folder whole or not at all. `report` writes `report.html` into it."""
        with replacing_folder(folder, "result") as draft:
            for name, table in self.tables.items():
                write_csv(table, draft / f"{name}.csv")
            write_text(json.dumps(self.summary, indent=2) + "\n", draft / "summary.json")
            write_scenario(self.scenario, draft / "scenario.toml")
            # The plan goes along, so that the folder can be read on its own. Demand is large and not needed.
            write_tables(replace(without_spares(self.railway), demand=None), draft / "railway")
            if report:
                report(self, draft / "report.html")

    def __str__(self) -> str:
        return printed_day(self.summary, CostUnit.of(self.scenario))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return self.overview.to_html(float_format="{:,.0f}".format)


_ALWAYS_SHOWN = ("blocked_trips", "cancelled_trips", "standing_hours", "off_balances")
