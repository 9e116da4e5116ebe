"""One figure, for a notebook or a paper."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from railhorizon.analysis.report.charts.style import Spec
from railhorizon.analysis.report.vega import as_png, as_svg
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.output import replacing_file

MIN_WIDTH, MAX_WIDTH = 300, 4000


@dataclass(frozen=True, repr=False)
class Figure:
    """Shows itself in Jupyter. `spec` is its Vega-Lite specification, data included."""

    spec: Spec

    def save(self, path: Path | str) -> None:
        """As SVG or PNG, by the name's ending."""
        ending = Path(path).suffix.lower()
        if ending not in (".svg", ".png"):
            raise InputError(f"{path}: expected a name that ends in .svg or .png")
        with replacing_file(path) as draft:
            draft.write_bytes(as_png(self.spec) if ending == ".png" else self._repr_svg_().encode())

    def _repr_svg_(self) -> str:
        return as_svg(self.spec)


def filled(spec: Spec, width: int, tables: Mapping[str, pd.DataFrame], /, **values: object) -> Figure:
    """What `draw` in the page's script does."""
    if not MIN_WIDTH <= width <= MAX_WIDTH:
        raise InputError(f"width: expected {MIN_WIDTH} to {MAX_WIDTH} pixels, got {width}")
    values["room"] = width
    params = [each | {"value": values[each["name"]]} if each["name"] in values else each for each in spec["params"]]
    datasets = {name: json.loads(table.to_json(orient="records")) for name, table in tables.items()}
    return Figure(json.loads(json.dumps(spec | {"width": width, "params": params, "datasets": datasets})))
