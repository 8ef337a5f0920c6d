"""Steps the power budget of a running loop, and plots the run. Needs the Python package and matplotlib.

noma run simulator --dashboard 8080
python examples/step_budget.py 'http://127.0.0.1:8080/#token=...'
"""

import argparse
from typing import Any

import matplotlib.pyplot as plt

import noma

parser = argparse.ArgumentParser(description="Step the power budget of a running loop, and plot the run.")
parser.add_argument("link", help="the dashboard's link, as noma printed it")
parser.add_argument("--cycles", type=int, default=15, help="cycles at each budget")
parser.add_argument("--out", default="step_budget.png")
options = parser.parse_args()

run = noma.connect(options.link)
state = run.state()
full_w = state["settings"]["power_budget_w"]
cycles: list[dict[str, Any]] = []
try:
    for halvings in range(5, -1, -1):
        run.change(power_budget_w=full_w / 2**halvings)
        cycles += run.next_cycles(options.cycles)
finally:
    run.change(power_budget_w=full_w)

measured = "measured in simulation" if state["simulated"] else "measured"
panels = {
    "Transmit power (W)": {"power_budget_w": "budget", "transmit_power_w": "used"},
    "Draw (W)": {"total_power_w": "predicted", "measured_power_w": measured},
    "GEE (bit/J)": {"gee_bit_per_joule": "predicted", "measured_gee_bit_per_joule": measured},
}
figure, axes = plt.subplots(len(panels), sharex=True, figsize=(7, 7), layout="constrained")
for axis, (quantity, lines) in zip(axes, panels.items(), strict=True):
    for key, label in lines.items():
        axis.plot([cycle["cycle"] for cycle in cycles], [cycle[key] for cycle in cycles], ".-", label=label)
    axis.set_ylabel(quantity)
    axis.legend()
axes[0].set_yscale("log")
axes[-1].set_xlabel("Cycle")
figure.savefig(options.out)
print(f"Plotted {len(cycles)} cycles in {options.out}")
