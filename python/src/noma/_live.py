"""Steers a live run through the dashboard's API."""

from __future__ import annotations

import atexit
import ctypes
import json
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from noma._executable import InputError, NomaError, Path, error_of, executable, set_options
from noma._values import to_json, with_arrays

_POLL_S = 0.05
_REPLY_S = 30
_STILL_OPENING = 503
_REFUSED_VALUE = (400, 413)
_PR_SET_PDEATHSIG = 1


class LiveRun:
    """A running loop. Leaving a `with` block stops one that `start` began, and leaves any other running."""

    def __init__(self, link: str, process: _Process | None = None) -> None:
        self.link = link
        address, _, self._token = link.partition("#token=")
        self._api = f"{address.rstrip('/')}/api"
        self._process = process

    def state(self) -> dict[str, Any]:
        """Among its keys are rf_state, settings, limits, warnings and latest."""
        return dict(self._call("state"))

    def change(self, **settings: Any) -> dict[str, Any]:
        """Sets power_budget_w, min_sinr or design from the next cycle on: all of them, or none. Returns the state."""
        return dict(self._call("settings", settings))

    def next_cycles(self, count: int) -> list[dict[str, Any]]:
        """Waits for this many cycles that begin after now, and so have the present settings."""
        latest = self.state()["latest"]
        after = latest["cycle"] + 1 if latest else 0
        cycles: list[dict[str, Any]] = []
        while len(cycles) < count:
            time.sleep(_POLL_S)
            cycles += self._call(f"cycles?after={cycles[-1]['cycle'] if cycles else after}")
        return [with_arrays(cycle) for cycle in cycles[:count]]

    def rf_off(self) -> None:
        """Turns RF off for the rest of the run. Raises unless the array confirms it."""
        self._call("rf-off", {})

    def stop(self) -> dict[str, Any]:
        """Ends a run that `start` began, and returns its summary. Raises if it failed, or RF off was not confirmed."""
        if self._process is None:
            raise NomaError("This run was not started here. Use rf_off, or stop it where it runs.")
        return self._process.stop()

    def __enter__(self) -> LiveRun:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process is not None:
            self.stop()

    def _call(self, route: str, body: Mapping[str, Any] | None = None) -> Any:
        data = None if body is None else to_json(body).encode()
        request = Request(f"{self._api}/{route}", data, {"Authorization": f"Bearer {self._token}"})
        while True:
            try:
                # A proxy from the environment must not see the token.
                with build_opener(ProxyHandler({})).open(request, timeout=_REPLY_S) as reply:
                    return json.load(reply)
            except HTTPError as refusal:
                if refusal.code != _STILL_OPENING:
                    kind = InputError if refusal.code in _REFUSED_VALUE else NomaError
                    raise kind(json.load(refusal)["error"]) from None
                time.sleep(_POLL_S)
            except OSError as error:
                if self._process is not None:
                    self._process.stop()
                    raise NomaError("The run has ended, with RF off.") from error
                raise NomaError(f"There is no answer from {self._api}, so the RF's state is unknown: {error}") from error


def connect(link: str) -> LiveRun:
    """The run behind a dashboard's link, as `noma run --dashboard` printed it, with its token."""
    run = LiveRun(link)
    run.state()
    return run


def start(profile: Path, out: Path | None = None, keys: Mapping[str, Any] | None = None) -> LiveRun:
    """Starts `noma run` with a dashboard, and returns once the bench is open. It is stopped when Python ends."""
    process = _Process([profile, *([] if out is None else ["--out", out]), *set_options(keys)])
    try:
        run = LiveRun(process.link(), process)
        run.state()
    except BaseException:
        process.stop()
        raise
    return run


def _stop_with_parent() -> Callable[[], object] | None:
    """On Linux, noma gets its SIGTERM even when Python is killed, as a notebook's kernel is on a restart."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


class _Process:
    """`noma run`, with a thread that follows its log."""

    def __init__(self, arguments: list[Path]) -> None:
        self._command = [executable(), "run", *arguments, "--dashboard=0", "--log=json", "--json"]
        self._popen: subprocess.Popen[bytes] | None = None
        self._link: str | None = None
        self._failure = ""
        self._summary = b""
        self._announced = threading.Event()
        # Linux takes the thread that starts a process for its parent, so that thread must outlive the run.
        self._follower = threading.Thread(target=self._follow, daemon=True)
        self._follower.start()
        atexit.register(self.stop)

    def link(self) -> str:
        self._announced.wait()
        if self._link is None:
            self.stop()
            raise NomaError("The run ended before it began.")
        return self._link

    def stop(self) -> dict[str, Any]:
        atexit.unregister(self.stop)
        self._announced.wait()
        if self._popen is not None and self._link is not None:
            self._popen.terminate()
        self._follower.join()
        if self._popen is None or self._popen.returncode != 0:
            raise error_of(self._popen.returncode if self._popen else 1, self._failure)
        return dict(json.loads(self._summary or b"{}"))

    def _follow(self) -> None:
        pipe = subprocess.PIPE
        try:
            self._popen = subprocess.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, preexec_fn=_stop_with_parent()
            )
            with self._popen as popen:
                assert popen.stdout is not None and popen.stderr is not None
                for line in popen.stderr:
                    self._take(line)
                self._summary = popen.stdout.read()
        except OSError as error:
            self._failure = str(error)
        finally:
            self._announced.set()

    def _take(self, line: bytes) -> None:
        # An external design's own messages come this way too.
        if not line.startswith(b'{"Timestamp"'):
            sys.stderr.write(line.decode(errors="replace"))
            return
        entry = json.loads(line)
        if entry["LogLevel"] == "Critical":
            self._failure = entry["State"]["Reason"]
        elif "Link" in entry["State"]:
            self._link = entry["State"]["Link"]
            self._announced.set()
