"""Run with the executable in NOMA: python -m unittest discover python/tests"""

import json
import multiprocessing
import os
import socket
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import numpy as np

import noma

BENCH = {"noise_w": 1, "power_budget_w": 4, "pa_efficiency": 0.5, "static_w": 1, "bandwidth_hz": 1e6}


def channels(*shape):
    rng = np.random.default_rng(1)
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def rate_of_gain(gain):
    return noma.solve([[gain]], "srm", **BENCH).sum_rate_bps


class Solving(unittest.TestCase):
    def test_one_user_gets_the_matched_beam(self):
        channel = channels(1, 4)
        result = noma.solve(channel, "srm", **BENCH)
        np.testing.assert_allclose(abs(channel @ result.weights.T) ** 2, 4 * np.linalg.norm(channel) ** 2, rtol=1e-5)
        self.assertEqual((result.status, result.reason, result.cancels), ("solved", None, [[]]))

    def test_thousands_come_back_in_order_and_as_they_would_alone(self):
        many = channels(2000, 2, 3)
        results = noma.solve_many(many, "zf-gee", min_sinr=np.array([0.01, 0.02]), **BENCH)
        self.assertEqual([result.id for result in results], list(range(2000)))
        np.testing.assert_array_equal(results[-1].weights, noma.solve(many[-1], "zf-gee", min_sinr=[0.01, 0.02], **BENCH).weights)

    def test_subbands_keep_the_channels_shape(self):
        result = noma.solve(channels(4, 2, 3), "rsma", bound=True, **BENCH)
        self.assertEqual(result.weights.shape, (4, 2, 3))
        self.assertLessEqual(result.gee_bit_per_joule, result.dpc_bound_bit_per_joule)

    def test_an_error_has_the_executables_words_and_the_next_call_works(self):
        line = json.dumps({**BENCH, "noise_w": -1, "channel": {"re": [[1]], "im": [[0]]}})
        said = subprocess.run([os.environ["NOMA"], "solve", "-"], input=line, text=True, capture_output=True).stderr
        with self.assertRaises(noma.InputError) as caught:
            noma.solve([[1]], **{**BENCH, "noise_w": -1})
        self.assertIn(str(caught.exception), said)
        with self.assertRaisesRegex(noma.InputError, "^channel 1: "):
            noma.solve_many([[[1]], [[1e300]], [[1]]], **BENCH)
        self.assertAlmostEqual(rate_of_gain(1), 1e6 * np.log2(5), delta=10)

    def test_slips_are_named_and_no_answer_has_no_figures(self):
        with self.assertWarnsRegex(UserWarning, "Did you mean 'design_variance'"):
            result = noma.solve(channels(3, 2), "zf", variance=0.1, **BENCH)
        self.assertEqual((result.status, result.weights, result.gee_bit_per_joule), ("infeasible", None, None))
        with self.assertRaisesRegex(noma.InputError, "NaN"):
            noma.solve([[np.nan]], **BENCH)

    def test_forked_workers_do_not_share_a_solver(self):
        rate_of_gain(1)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            np.testing.assert_allclose(
                pool.map(rate_of_gain, range(1, 9)), 1e6 * np.log2(1 + 4 * np.arange(1, 9) ** 2), rtol=1e-5
            )

    def test_a_function_serves_as_a_design_whatever_it_prints(self):
        program = "import noma; noma.serve(lambda problem: print(1) or problem.channel.conj() / 5)"
        line = json.dumps({**BENCH, "channel": {"re": [[3, 0]], "im": [[0, 4]]}})
        command = [os.environ["NOMA"], "solve", "-", "--json", "--design=external", "--program-timeout=100"]
        reply = subprocess.check_output([*command, f"--program={sys.executable} -c '{program}'"], input=line, text=True)
        self.assertAlmostEqual(json.loads(reply)["sinr"][0], 25)


class Running(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.out = Path(folder.name) / "a run"

    def test_a_run_is_steered_muted_stopped_and_loaded(self):
        with noma.start("simulator", self.out, {"link.min_sinr": [0.1, 0.2, 0.3]}) as run:
            with self.assertRaisesRegex(noma.InputError, "safety.max_power_w"):
                run.change(power_budget_w=1e6)
            noma.connect(run.link).change(power_budget_w=np.float32(0.5), design="srm")
            (cycle,) = run.next_cycles(1)
            run.rf_off()
            self.assertEqual(run.state()["rf_state"], "off")
        table = noma.load(self.out)
        stored = table.iloc[cycle["cycle"]]
        self.assertAlmostEqual(np.linalg.norm(stored["weights"]) ** 2, 0.5, places=5)
        self.assertEqual((stored["channel"].shape, stored["channel"].dtype), ((3, 4), complex))
        self.assertEqual(len(table), run.stop()["cycles"])
        self.assertIn("rf-off", noma.load(self.out, "events")["kind"].tolist())

    def test_bad_input_is_an_exception(self):
        with self.assertRaisesRegex(noma.InputError, "Did you mean 'settle_s'"):
            noma.start("simulator", self.out, {"loop.setle_s": 1})
        with self.assertRaisesRegex(noma.InputError, "^[^\n]*a run does not exist"):
            noma.load(self.out)
        with mock.patch.dict(os.environ, NOMA="/nowhere/noma"), self.assertRaisesRegex(noma.NomaError, "NOMA is"):
            noma.load(self.out)

    def test_a_run_that_does_not_answer_has_an_unknown_output(self):
        with socket.socket() as silent, self.assertRaisesRegex(noma.NomaError, "unknown"):
            silent.bind(("127.0.0.1", 0))
            noma.connect(f"http://127.0.0.1:{silent.getsockname()[1]}/#token=abcdefgh")

    @unittest.skipUnless(sys.platform == "linux", "Only Linux tells a process of its parent's death.")
    def test_killing_python_stops_its_run(self):
        script = "import noma, os, sys; noma.start('simulator', sys.argv[1]); os.kill(os.getpid(), 9)"
        subprocess.run([sys.executable, "-c", script, self.out])
        wait = (
            "import sqlite3, sys, time\nwhile not sqlite3.connect(sys.argv[1]).execute('SELECT end_json FROM run').fetchone()[0]:"
        )
        ended = subprocess.run([sys.executable, "-c", f"{wait} time.sleep(0.1)", self.out / "run.sqlite"], timeout=100)
        self.assertEqual(ended.returncode, 0)
