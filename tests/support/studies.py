"""A study in a process of its own, which can be watched and killed."""

import subprocess
from contextlib import contextmanager

import psutil

from support.commands import RAILHORIZON

STUDY = '[sample]\ndays = {days}\n[grid]\ncontrol.policy = ["window", "day"]\n'
PATIENCE = 900  # seconds, after which a process is taken to hang


@contextmanager
def started(*words, **options):
    process = psutil.Popen(list(map(str, words)), stdout=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        if process.poll() is None:
            process.terminate()
            process.wait(PATIENCE)


def study(railway, days, out, *options):
    """Starts two runs for each day."""
    (file := out.with_name("study.toml")).write_text(STUDY.format(days=days))
    return started(*RAILHORIZON, "study", railway, file, "--out", out, "--quiet", "--no-report", *options)


def tables(running, out):
    """Waits for a study to end well."""
    code = running.wait(PATIENCE)
    assert code == 0, f"the study ended with exit code {code}"
    return [(out / name).read_bytes() for name in ("runs.csv", "runs.parquet", "differences.csv")]


def studied(railway, days, out, *options):
    with study(railway, days, out, *options) as running:
        return tables(running, out)
