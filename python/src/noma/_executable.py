"""Finds and runs the executable, and turns its errors into exceptions."""

import json
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from noma._values import to_json

Path = str | os.PathLike[str]

_BAD_INPUT = 2


class NomaError(Exception):
    """The work failed. The message is the executable's own."""


class InputError(NomaError, ValueError):
    """The input was refused."""


def executable() -> str:
    named = os.environ.get("NOMA")
    found = shutil.which(named or "noma")
    if found is None:
        where = f"NOMA is {named!r}, which is not a program" if named else "The noma executable is not on PATH"
        raise NomaError(f"{where}. Install it with `dotnet tool install`, or set NOMA to its path.")
    return found


def error_of(status: int, message: str) -> NomaError:
    return (InputError if status == _BAD_INPUT else NomaError)(message or f"noma ended with status {status}.")


def error_in(status: int, stderr: str) -> NomaError:
    """The exception for a command that failed, without the progress that it printed first."""
    _, found, message = f"\n{stderr}".partition("\nerror: ")
    return error_of(status, (message if found else stderr).strip())


def set_options(keys: Mapping[str, Any] | None) -> list[str]:
    """Profile keys as --set options. JSON is YAML too, so lists need nothing more."""
    return [f"--set={key}={text_of(value)}" for key, value in (keys or {}).items()]


def text_of(value: Any) -> str:
    return os.fspath(value) if isinstance(value, str | os.PathLike) else to_json(value)


def json_lines(*arguments: Path) -> Iterator[dict[str, Any]]:
    """Runs a command, and gives what it prints as it comes."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as stderr:
        command = [executable(), *arguments]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=stderr) as process:
            assert process.stdout is not None
            try:
                yield from map(json.loads, process.stdout)
                process.wait()
            finally:
                # Never a kill: noma must get to mute the bench.
                process.terminate()
                process.communicate()
        stderr.seek(0)
        messages = stderr.read()
    if process.returncode != 0:
        raise error_in(process.returncode, messages)
    for line in messages.splitlines():
        if line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: "), stacklevel=3)
