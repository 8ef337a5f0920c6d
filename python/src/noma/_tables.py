"""Runs and experiments as pandas tables."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from noma._executable import Path, json_lines, set_options, text_of
from noma._values import with_arrays

if TYPE_CHECKING:
    import pandas as pd


def load(folder: Path, table: Literal["cycles", "readings", "events"] = "cycles") -> pd.DataFrame:
    """A run's cycles, readings or events, or an experiment's points, with the fields of `noma export` as columns.

    A channel or a set of weights is a complex array in its cell. What was not measured is NaN or None, never 0.
    """
    # Only here, since importing pandas would slow the start of every design.
    import pandas as pd

    options = [] if table == "cycles" else [f"--{table}"]
    rows = pd.DataFrame(map(with_arrays, json_lines("export", os.path.abspath(folder), "--format=jsonl", *options)))
    if rows.empty and table == "events":
        rows = pd.DataFrame(columns=["time_utc", "time_s", "source", "kind", "message"])
    if "time_utc" in rows:
        rows["time_utc"] = pd.to_datetime(rows["time_utc"], utc=True)
    return rows


def sweep(
    profile: Path,
    out: Path,
    designs: Iterable[str] = (),
    scripts: Mapping[str, Path] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    cycles: int | None = None,
    keys: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Runs `noma sweep` into a folder, and loads its points. Each design's gee_ratio is to the first, and is paired.

    `scripts` names designs of your own: each is a Python file that calls `serve`, and comes after `designs`.
    `vary` gives profile keys with their values, and `keys` those that are only set.
    """
    options = [f"--design={design}" for design in designs]
    options += [f'--program={name}="{sys.executable}" "{os.fspath(script)}"' for name, script in (scripts or {}).items()]
    options += [f"--vary={key}={','.join(map(text_of, values))}" for key, values in (vary or {}).items()]
    options += [] if cycles is None else [f"--cycles={cycles}"]
    list(json_lines("sweep", profile, "--out", out, "--json", *options, *set_options(keys)))
    return load(out)
