#!/usr/bin/env python3
"""A design of your own: reads one problem a line, and prints one result a line. Standard library only.

    noma solve examples/problems.jsonl --design external --program "python3 examples/external_design.py"
    noma run simulator --set loop.design=external --set loop.program="python3 examples/external_design.py"

This one sends every stream on the strongest user's matched beam. It gives the weaker users what their floors need, and
the strongest user what is left of the budget. docs/solve.md lists what a reply may hold, and docs/planning.md what the loop
tells a design about its last cycle.
"""

import json
import math
import sys
from typing import Any


def design(problem: dict[str, Any]) -> dict[str, Any]:
    if isinstance(problem["channel"]["re"][0][0], list):
        return {"status": "infeasible", "reason": "This example is narrowband. Set link.subbands to 1."}
    parts = zip(problem["channel"]["re"], problem["channel"]["im"], problem["noise_w"], strict=True)
    rows = [[complex(a, b) / math.sqrt(noise) for a, b in zip(re, im, strict=True)] for re, im, noise in parts]
    strengths = [sum(abs(gain) ** 2 for gain in row) for row in rows]
    order = sorted(range(len(rows)), key=lambda user: -strengths[user])
    beam = [gain.conjugate() / math.sqrt(strengths[order[0]] or 1) for gain in rows[order[0]]]
    snr_per_watt = [abs(sum(gain * weight for gain, weight in zip(row, beam, strict=True))) ** 2 for row in rows]
    if min(snr_per_watt) == 0:
        return {"status": "infeasible", "reason": "A user cannot hear the common beam."}

    def powers(first: float) -> dict[int, float]:
        """Each stream is at least as strong as the last, and meets its floor at every user that must decode it."""
        watts = {order[0]: first}
        for place, user in enumerate(order[1:], start=1):
            worst = min(snr_per_watt[decoder] for decoder in order[: place + 1])
            watts[user] = max(*watts.values(), problem["min_sinr"][user] * (sum(watts.values()) + 1 / worst))
        return watts

    budget = min(problem["power_budget_w"], problem.get("antenna_limit_w", math.inf) / max(abs(w) ** 2 for w in beam))
    low, high = problem["min_sinr"][order[0]] / snr_per_watt[order[0]], budget
    if sum(powers(low).values()) > budget:
        return {"status": "infeasible", "reason": "The floors do not fit the limits on one common beam."}
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(powers(middle).values()) <= budget else (low, middle)

    weights = [[weight * math.sqrt(watts) for weight in beam] for _, watts in sorted(powers(low).items())]
    return {
        "status": "solved",
        "decoding_order": order,  # None if the receivers should not cancel
        "weights": {"re": [[w.real for w in row] for row in weights], "im": [[w.imag for w in row] for row in weights]},
    }


if __name__ == "__main__":
    for line in sys.stdin:
        problem = json.loads(line)
        print(json.dumps({"id": problem["id"], **design(problem)}), flush=True)
