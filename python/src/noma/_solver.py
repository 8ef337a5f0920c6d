"""Solves channels through one long-lived `noma solve --serve`."""

import atexit
import contextlib
import difflib
import json
import os
import subprocess
import threading
import warnings
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noma._executable import InputError, error_in, executable
from noma._values import ComplexArray, RealArray, in_parts, to_json, with_arrays

# A file may carry other keys, which the executable passes over in silence. Here one is most likely a slip.
_KEYS = """
    id noise_w min_sinr min_rate_bps target_sinr power_budget_w antenna_limit_w pa_efficiency pa_exponent pa_reference_w
    pa_per_chain static_w per_antenna_w bandwidth_hz design_variance cancellation_residue distortion choose_antennas snr_gap
    payload_share top_bits_per_symbol carries_groups carries_common_stream bound method deadline_s no_fallback
""".split()  # noqa: SIM905


class Result(SimpleNamespace):
    """The keys of a result, as attributes. Without an answer, `reason` says why and the figures are None."""

    status: str
    reason: str | None
    design: str
    weights: ComplexArray
    common_weights: ComplexArray | None
    cancels: list[list[int]]
    decoding_order: list[int] | None
    antennas_on: NDArray[np.bool_]
    sinr: RealArray
    user_rate_bps: RealArray
    transmit_power_w: float
    sum_rate_bps: float
    total_power_w: float
    gee_bit_per_joule: float
    solve_us: float


def solve(channel: ArrayLike, design: str = "gee", **problem_keys: Any) -> Result:
    """Beams for one channel, [user][antenna] or [subband][user][antenna]. User k receives channel[k] @ x.

    The keys are those of a problem: noise_w, power_budget_w, pa_efficiency, static_w, bandwidth_hz, min_sinr and so on.
    bound, method, deadline_s and no_fallback stand for the options of `noma solve`.
    """
    (reply,) = _SERVER.ask([_request(channel, design, problem_keys)])
    return _result(reply, place="")


def solve_many(channels: Iterable[ArrayLike], design: str = "gee", **problem_keys: Any) -> list[Result]:
    """`solve` for each channel, with the same keys, on all cores. Each result's id is its channel's place."""
    requests = [_request(channel, design, {**problem_keys, "id": place}) for place, channel in enumerate(channels)]
    return [_result(reply, f"channel {place}: ") for place, reply in enumerate(_SERVER.ask(requests))]


def _request(channel: ArrayLike, design: str, keys: dict[str, Any]) -> bytes:
    for key, value in keys.items():
        if key not in _KEYS:
            guesses = "".join(f" Did you mean {guess!r}?" for guess in difflib.get_close_matches(key, _KEYS, n=1))
            warnings.warn(f"{key!r} is not a key of a problem, and has no effect.{guesses}", stacklevel=3)
        if key in _KEYS and isinstance(value, float | list | np.ndarray) and not np.isfinite(value).all():
            raise InputError(f"{key} must be finite. Leave a limit out if there is none.")
    if not np.isfinite(np.asarray(channel, dtype=complex)).all():
        raise InputError("a channel has an entry that is NaN or infinite.")
    return f"{to_json({'id': 0, **keys, 'design': design, 'channel': in_parts(channel)})}\n".encode()


def _result(reply: bytes, place: str) -> Result:
    keys = json.loads(reply)
    if keys["status"] == "refused":
        raise InputError(place + keys["reason"])
    return Result(**{**dict.fromkeys(Result.__annotations__), **with_arrays(keys)})


class _Server:
    """Started at the first question, and again after anything that could leave it out of step."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, requests: list[bytes]) -> list[bytes]:
        with self._lock:
            try:
                return self._exchange(self._running(), requests)
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        if self._process is not None:
            process, self._process = self._process, None
            process.kill()
            with contextlib.suppress(OSError), process:
                pass

    def forget(self) -> None:
        """A forked child must not share its parent's pipes."""
        self._lock, self._process = threading.Lock(), None

    def _running(self) -> subprocess.Popen[bytes]:
        if self._process is None or self._process.poll() is not None:
            self.close()
            # In a session of its own, a notebook's interrupt does not reach it. It ends when its input closes.
            self._process = subprocess.Popen(
                [executable(), "solve", "-", "--serve"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
            )
        return self._process

    @staticmethod
    def _exchange(process: subprocess.Popen[bytes], requests: list[bytes]) -> list[bytes]:
        assert process.stdout is not None and process.stderr is not None

        def send() -> None:
            assert process.stdin is not None
            with contextlib.suppress(OSError, ValueError):
                process.stdin.writelines(requests)
                process.stdin.flush()

        # Writing many before reading any would fill both pipes.
        if len(requests) > 1:
            threading.Thread(target=send, daemon=True).start()
        else:
            send()
        replies = [process.stdout.readline() for _ in requests]
        if not all(replies):
            raise error_in(process.wait(), process.stderr.read().decode(errors="replace"))
        return replies


_SERVER = _Server()
atexit.register(_SERVER.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_SERVER.forget)
