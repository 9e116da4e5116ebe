"""Templates into one file. Every value is escaped, and the page's policy forbids all requests."""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from railhorizon.analysis.report.tables.orders import decision_id
from railhorizon.analysis.report.tables.times import clock
from railhorizon.analysis.report.tables.wording import counted, price
from railhorizon.analysis.report.vega import library
from railhorizon.sim.results.figure_names import POINTS, SHARES, label

_HOME = Path(__file__).parents[1]
DECIMALS = 3


def render(page: str, scripts: list[str], data: Mapping[str, object], **context: object) -> str:
    """`data` is for the scripts, and `context` for the template. The labels of costs name the context's `unit`."""
    own = [(_HOME / "scripts" / f"{name}.js").read_text(encoding="utf-8") for name in ("state", "page", *scripts)]
    template = _environment().get_template(f"{page}.html")
    return template.render(data=data, library=Markup(library()), script=Markup("\n".join(own)), **context)


def render_plain(page: str, **context: object) -> str:
    """A page without scripts, which stays small."""
    return _environment().get_template(f"{page}.html").render(**context)


def packed(table: pd.DataFrame) -> dict[str, Any]:
    """By column, with each text once: a fifth of the size of a list of rows. `rowsOf` in the script undoes it."""
    columns = {}
    for name, cells in table.items():
        if pd.api.types.is_numeric_dtype(cells):
            numbers = cells.astype(float).round(DECIMALS).tolist()
            columns[name] = {
                "cells": [int(each) if each % 1 == 0 else each if each == each else None for each in numbers]
            }
        else:
            codes, texts = pd.factorize(cells.fillna(""))
            columns[name] = {"cells": codes.tolist(), "texts": texts.tolist()}
    return {"length": len(table), "columns": columns}


def amount(value: float | None, signed: bool = False, small: float = 10) -> str:
    """Whole numbers, but for `small` ones that are not."""
    if value is None or pd.isna(value):
        return "\N{EN DASH}"
    shown = _rounded(value, small)
    return f"{shown:{'+' if signed else ''},.1f}".removesuffix(".0").replace("-", "\N{MINUS SIGN}") if shown else "0"


def measured(value: float | None, measure: str, signed: bool = False) -> str:
    """A share keeps its decimal, so that a column of them lines up."""
    shown = amount(value, signed, _small(measure))
    return f"{shown}.0" if measure in SHARES and shown[-1].isdigit() and "." not in shown else shown


def change(value: float, before: float | None, measure: str) -> str:
    """Between the two as they are shown, so that a row adds up."""
    if before is None or pd.isna(before) or pd.isna(value):
        return amount(None)
    return amount(_rounded(value, _small(measure)) - _rounded(before, _small(measure)), True, math.inf)


def _rounded(value: float, small: float) -> float:
    return round(value, 1 if abs(value) < small else 0)


def _small(measure: str) -> float:
    """Whole per cents would hide what a disruption does to a day's punctuality."""
    return 100 if measure in SHARES else 10


@pass_context
def _label(context: Context, measure: str) -> str:
    return label(measure, context.get("unit", POINTS))


def consist(units: Iterable[str]) -> Markup:
    """A line may break between two units, but not at the hyphen of one."""
    return Markup(" + ").join(Markup('<span class="unbroken">{}</span>').format(unit) for unit in units)


def setting(value: object) -> str:
    if value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(_HOME / "templates")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    filters = amount, change, clock, consist, counted, decision_id, measured, price, setting
    environment.filters |= {each.__name__: each for each in filters} | {"label": _label}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
