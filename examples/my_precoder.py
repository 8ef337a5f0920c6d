"""A design of your own, with the Python package: regularised zero-forcing at a tenth of the budget.

noma run simulator --set loop.design=external --set loop.program="python3 examples/my_precoder.py"
"""

import numpy as np
from numpy.typing import ArrayLike

import noma


def regularised_zero_forcing(problem: noma.Problem) -> ArrayLike:
    channel, power_w = problem.channel, problem.power_budget_w / 10
    loading = np.diag(problem.noise_w) * len(channel) / power_w
    beams = np.linalg.solve(channel @ channel.conj().T + loading, channel).conj()
    return np.asarray(beams * np.sqrt(power_w) / np.linalg.norm(beams))


noma.serve(regularised_zero_forcing)
