#!/usr/bin/env python3
"""The array's side of the bridge protocol (docs/bridge.md), in the standard library alone.

Replace the methods of Radio with calls to your FPGA or flowgraph. As it stands, Radio invents a channel and transmits nothing.

    python3 examples/bridge_array.py --port 5025
"""

import argparse
import contextlib
import math
import random
import re
import socketserver
import statistics
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

Matrix = list[list[complex]]  # [user or stream][antenna]
Handler = Callable[[list[str]], str | None]
MAX_SUBBANDS = 256


@dataclass(frozen=True)
class Plan:
    """What goes on the air. Users count from 0, and the common stream follows the last user's."""

    weights: list[Matrix]  # [subband][stream][antenna], in square-root watts
    cancels: list[list[int]]  # for each user, the users whose streams it cancels, in order
    common_shares: list[float] | None  # each user's fraction of the common stream's rate; None without that stream


class Radio:
    """Your hardware goes here."""

    # Keep only what it can do. With none, a plan has one subband and no common stream, and cancels in one chain or not at all.
    options: tuple[str, ...] = ("GROUPS", "COMMON", "SUBBANDS")

    def __init__(self, antennas: int, users: int) -> None:
        self.antennas, self.users = antennas, users
        self.noise_w = [1e-9] * users
        self.plan: Plan | None = None
        self.is_on = False
        draw = random.Random(1)
        self.channel = [
            [complex(draw.gauss(0, 1), draw.gauss(0, 1)) * 1e-3 / (user + 1) for _ in range(antennas)] for user in range(users)
        ]

    def sound(self, subbands: int) -> list[Matrix]:
        """Send pilots and estimate the channel on each subband: user k receives the sum over n of channel[k][n] * x[n]."""
        return [self.channel] * subbands

    def load(self, plan: Plan) -> None:
        """Take on the whole plan at once."""
        self.plan = plan

    def set_output(self, is_on: bool) -> None:
        self.is_on = is_on

    def measure_sinr(self) -> list[float]:
        """For each user, the one SINR that gives its rate, or NaN. A stream's rate is that at its worst receiver."""
        plan = self.plan
        if plan is None or not self.is_on:
            return [math.nan] * self.users
        common = [] if plan.common_shares is None else [self.users]
        nats = [math.inf] * (self.users + len(common))
        for user in range(self.users):
            left = set(range(len(nats)))
            for stream in [*common, *plan.cancels[user], user]:
                left.remove(stream)
                nats[stream] = min(nats[stream], self.mean_nats(plan, user, stream, left))
        shares = plan.common_shares or [0.0] * self.users
        return [math.expm1(nats[user] + shares[user] * nats[-1]) for user in range(self.users)]

    def mean_nats(self, plan: Plan, user: int, stream: int, interferers: set[int]) -> float:
        def watts(beam: list[complex]) -> float:
            return abs(sum(gain * weight for gain, weight in zip(self.channel[user], beam, strict=True))) ** 2

        noise_w = self.noise_w[user] / len(plan.weights)
        sinrs = [watts(beams[stream]) / (noise_w + sum(watts(beams[other]) for other in interferers)) for beams in plan.weights]
        return statistics.fmean(map(math.log1p, sinrs))


def numbers(values: Iterable[float]) -> str:
    return ",".join(repr(value) if math.isfinite(value) else "9.91E37" for value in values)


def header_pattern(header: str) -> re.Pattern[str]:
    """BEAM:WEIGhts matches BEAM:WEIG and BEAM:WEIGHTS, in any letter case."""
    return re.compile(":?" + re.sub("[a-z]+", r"(\g<0>)?", re.escape(header)), re.IGNORECASE)


class Bridge:
    """Turns command lines into calls to the radio. A handler refuses its parameters by raising ValueError."""

    def __init__(self, radio: Radio) -> None:
        self.radio = radio
        self.subbands, self.subband = 1, 0
        self.beams: dict[tuple[int, int], list[complex]] = {}  # by subband and stream
        self.powers_w: dict[tuple[int, int], float] = {}
        self.cancels: list[list[int]] = [[] for _ in range(radio.users)]
        self.common_shares: list[float] | None = None
        self.errors: list[str] = []
        self.watchdog_s = 0.0
        self.last_command = time.monotonic()
        self.lock = threading.Lock()
        handlers: dict[str, Handler] = {
            "*IDN?": lambda _: "Example,Python bridge array,0,1.0",
            "*OPT?": lambda _: ",".join(radio.options) or "0",
            "*OPC?": lambda _: "1",
            "*CLS": lambda _: self.errors.clear(),
            "SYSTem:ERRor?": lambda _: self.errors.pop(0) if self.errors else '0,"No error"',
            "SYSTem:WATChdog": self.set_watchdog,
            "ARRay:SIZE?": lambda _: f"{radio.antennas},{radio.users}",
            "CHANnel:ESTimate?": self.sound,
            "CHANnel:NOISe?": lambda _: numbers(radio.noise_w),
            "BEAM:WEIGhts": self.stage_beam,
            "BEAM:POWer": self.stage_power,
            "BEAM:ORDer": self.stage_order,
            "BEAM:CANCel": self.stage_cancels,
            "BEAM:COMMon": self.stage_common,
            "BEAM:SUBBand": self.select_subband,
            "ARRay:SUBBands": self.set_subbands,
            "BEAM:APPLy": self.apply,
            "OUTPut": self.set_output,
            "OUTPut?": lambda _: str(int(radio.is_on)),
            "LINK:SINR?": lambda _: numbers(radio.measure_sinr()),
        }
        self.handlers = [(header_pattern(header), handler) for header, handler in handlers.items()]

    def execute(self, line: str) -> str | None:
        header, _, parameters = line.partition(" ")
        with self.lock:
            self.last_command = time.monotonic()
            for pattern, handler in self.handlers:
                if pattern.fullmatch(header):
                    try:
                        return handler([parameter.strip().upper() for parameter in parameters.split(",")])
                    except ValueError:
                        self.errors.append('-224,"Illegal parameter value"')
                        return None
            self.errors.append('-113,"Undefined header"')
            return None

    def watch(self) -> None:
        """Runs without the lock, so that it acts even while a command hangs. On real hardware, put this in the hardware."""
        while True:
            time.sleep(0.01)
            if self.radio.is_on and 0 < self.watchdog_s < time.monotonic() - self.last_command:
                self.radio.set_output(False)

    def user_index(self, text: str) -> int:
        return range(1, self.radio.users + 1).index(int(text))

    def distinct_users(self, parameters: list[str]) -> list[int]:
        users = [self.user_index(text) for text in parameters]
        if len(set(users)) < len(users):
            raise ValueError
        return users

    def beam_key(self, stream: str) -> tuple[int, int]:
        """Stream 0 is the common one."""
        return self.subband, self.radio.users if int(stream) == 0 else self.user_index(stream)

    def sound(self, _: list[str]) -> str:
        entries = (entry for channel in self.radio.sound(self.subbands) for row in channel for entry in row)
        return numbers(part for entry in entries for part in (entry.real, entry.imag))

    def set_subbands(self, parameters: list[str]) -> None:
        if not 1 <= int(parameters[0]) <= MAX_SUBBANDS:
            raise ValueError
        self.subbands, self.subband = int(parameters[0]), 0

    def select_subband(self, parameters: list[str]) -> None:
        self.subband = range(1, self.subbands + 1).index(int(parameters[0]))

    def set_watchdog(self, parameters: list[str]) -> None:
        self.watchdog_s = float(parameters[0])

    def set_output(self, parameters: list[str]) -> None:
        if parameters[0] not in ("ON", "1", "OFF", "0"):
            raise ValueError
        self.radio.set_output(parameters[0] in ("ON", "1"))

    def stage_beam(self, parameters: list[str]) -> None:
        parts = [float(text) for text in parameters[1:]]
        if len(parts) != 2 * self.radio.antennas or not math.isclose(math.hypot(*parts), 1, rel_tol=1e-4):
            raise ValueError
        self.beams[self.beam_key(parameters[0])] = [complex(*parts[n : n + 2]) for n in range(0, len(parts), 2)]

    def stage_power(self, parameters: list[str]) -> None:
        stream, watts = parameters
        if not 0 <= float(watts) < math.inf:
            raise ValueError
        self.powers_w[self.beam_key(stream)] = float(watts)

    def stage_order(self, parameters: list[str]) -> None:
        """A user cancels all who are weaker, from the weakest up."""
        order = [] if parameters == ["NONE"] else self.distinct_users(parameters)
        if len(order) not in (0, self.radio.users):
            raise ValueError
        self.cancels = [order[: order.index(user) : -1] if order else [] for user in range(self.radio.users)]

    def stage_cancels(self, parameters: list[str]) -> None:
        user, *others = self.distinct_users(parameters)
        self.cancels[user] = others

    def stage_common(self, parameters: list[str]) -> None:
        shares = None if parameters == ["NONE"] else [float(text) for text in parameters]
        if shares and not (len(shares) == self.radio.users and min(shares) >= 0 and math.isclose(sum(shares), 1, rel_tol=1e-4)):
            raise ValueError
        self.common_shares = shares

    def apply(self, _: list[str]) -> None:
        def weights(key: tuple[int, int]) -> list[complex]:
            amplitude = math.sqrt(self.powers_w.get(key, 0))
            return [amplitude * weight for weight in self.beams.get(key, [0j] * self.radio.antennas)]

        streams = range(self.radio.users + (self.common_shares is not None))
        by_subband = [[weights((subband, stream)) for stream in streams] for subband in range(self.subbands)]
        self.radio.load(Plan(by_subband, list(self.cancels), self.common_shares))


def serve(bridge: Bridge, host: str, port: int) -> None:
    class Connection(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def handle(self) -> None:
            with contextlib.suppress(ConnectionError):
                for received in self.rfile:
                    line = received.decode("latin-1").strip()
                    if line and (reply := bridge.execute(line)) is not None:
                        self.wfile.write(f"{reply}\n".encode())

    # A thread for each connection: after a fault the controller connects again before the old one has closed.
    class Server(socketserver.ThreadingTCPServer):
        allow_reuse_address = True
        daemon_threads = True

    threading.Thread(target=bridge.watch, daemon=True).start()
    with Server((host, port), Connection) as server:
        print(f"Listening on {host}:{server.server_address[1]}", flush=True)
        server.serve_forever()


def main() -> None:
    parser = argparse.ArgumentParser(description="Serve an array to noma over the bridge protocol.")
    parser.add_argument("--host", default="127.0.0.1", help="there is no password, so open it only to a closed lab network")
    parser.add_argument("--port", type=int, default=5025, help="0 for any free one")
    parser.add_argument("--antennas", type=int, default=4)
    parser.add_argument("--users", type=int, default=3)
    arguments = parser.parse_args()
    radio = Radio(arguments.antennas, arguments.users)
    try:
        with contextlib.suppress(KeyboardInterrupt):
            serve(Bridge(radio), arguments.host, arguments.port)
    finally:
        radio.set_output(False)


if __name__ == "__main__":
    main()
