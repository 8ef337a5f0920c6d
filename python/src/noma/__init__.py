"""NomaTestbed from Python. The `noma` executable does all the work: it is found in the variable NOMA, or on PATH."""

from noma._design import Problem, serve
from noma._executable import InputError, NomaError
from noma._live import LiveRun, connect, start
from noma._solver import Result, solve, solve_many
from noma._tables import load, sweep

__all__ = [
    "InputError",
    "LiveRun",
    "NomaError",
    "Problem",
    "Result",
    "connect",
    "load",
    "serve",
    "solve",
    "solve_many",
    "start",
    "sweep",
]
