"""Compares my_precoder.py with `best` on the same simulated channels, and plots the paired ratio. Needs matplotlib.

pip install ./python
python examples/compare_with_best.py comparison
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import noma

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "comparison")
points = noma.sweep(
    "simulator",
    folder,
    designs=["best"],
    scripts={"mine": Path(__file__).with_name("my_precoder.py")},
    vary={"simulator.doppler_hz": [0.1, 0.3, 1, 3]},
    cycles=200,
)
mine = points[points["loop.design"] == "mine"]
doppler_hz = mine["simulator.doppler_hz"].astype(float)
ratio, low, high = mine["gee_ratio"], mine["gee_ratio_low"], mine["gee_ratio_high"]
print(mine[["simulator.doppler_hz", "gee_ratio", "floors_met"]].to_string(index=False))

figure, axes = plt.subplots(figsize=(6, 3.5), layout="constrained")
axes.errorbar(doppler_hz, ratio, [ratio - low, high - ratio], fmt="o-", capsize=3)
axes.axhline(1, color="grey", linestyle="--")
axes.set(xscale="log", xlabel="Doppler (Hz)", ylabel="GEE, mine over best", title="SIMULATED: paired, with 95 % intervals")
figure.savefig(folder / "ratio.png", dpi=150)
print(f"Wrote {folder / 'ratio.png'}")
