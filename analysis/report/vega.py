"""The plotting library: Vega-Lite, as the vl-convert package carries it. Nothing here uses a browser or the network."""

import contextlib
import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

from railhorizon.analysis.report.charts.style import Spec
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.output import replacing_file, write_text

PNG_SCALE = 3  # a figure of 1,000 pixels then fills a page's width at over 300 dots an inch


def as_svg(spec: Spec) -> str:
    import vl_convert

    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])


def as_png(spec: Spec) -> bytes:
    import vl_convert

    return vl_convert.vegalite_to_png(spec, scale=PNG_SCALE, allowed_base_urls=[])


@cache
def library() -> str:
    """The script for a page. Bundling it takes longer than a whole report, so it is kept for later runs."""
    name = f"vega-{version('vl-convert-python')}.js"
    for folder in (folders := _cache_folders()):
        with contextlib.suppress(OSError):
            return (folder / name).read_text(encoding="utf-8")

    import vl_convert

    script = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
    for folder in folders:
        with contextlib.suppress(OSError, InputError):
            with replacing_file(folder / name) as draft:
                write_text(script, draft)
            break
    return script


def _cache_folders() -> list[Path]:
    """Beside the compiled code, as numba does; the user's own cache where the installation is read-only."""
    folders = [Path(__file__).with_name("__pycache__")]
    with contextlib.suppress(RuntimeError):  # no home folder
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "railhorizon")
    return folders
