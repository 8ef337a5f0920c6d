"""Makes a Python function an external design."""

import contextlib
import json
import sys
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numpy.typing import ArrayLike

from noma._values import ComplexArray, RealArray, in_parts, to_json, with_arrays


class Problem(SimpleNamespace):
    """The keys of a problem, as attributes. In the loop there are more, such as error_variance and last_measured_sinr."""

    channel: ComplexArray
    noise_w: RealArray
    min_sinr: RealArray
    power_budget_w: float
    antenna_limit_w: float | None
    pa_efficiency: float
    static_w: float
    bandwidth_hz: float


def serve(design: Callable[[Problem], ArrayLike | dict[str, Any] | None]) -> None:
    """Answers the problems on standard input until it closes. What the function prints goes to standard error.

    The function returns the weights, in the channel's shape and in √W, for receivers that do not cancel; or a dict of
    reply keys, such as weights and cancels; or None when it has no answer.
    """
    replies = sys.stdout
    # Ctrl-C reaches this process too, and noma has its own words for that.
    with contextlib.redirect_stdout(sys.stderr), contextlib.suppress(KeyboardInterrupt):
        for line in sys.stdin:
            keys = json.loads(line)
            answer = design(Problem(**{"antenna_limit_w": None, **with_arrays(keys)}))
            print(to_json({**_reply(answer), "id": keys["id"]}), file=replies, flush=True)


def _reply(answer: ArrayLike | dict[str, Any] | None) -> dict[str, Any]:
    if answer is None:
        return {"status": "infeasible", "reason": "The function returned None."}
    keys = answer if isinstance(answer, dict) else {"weights": answer, "decoding_order": None}
    return {key: in_parts(value) if key.endswith("weights") and value is not None else value for key, value in keys.items()}
