#!/usr/bin/env python3
"""Recovers the packets of a saved data frame, by docs/waveform.md and docs/coding.md alone. It needs only NumPy.

    noma run virtual-sdr --cycles 1 --set array.save_frames=3 --out runs/frames
    python3 examples/receive_frame.py runs/frames/samples/000002-data-user1.sigmf-meta

It prints one line of JSON for each stream that the user decodes. It is plainer than noma's own receiver, so it loses more
packets when the SINR is only just enough.
"""

import binascii
import functools
import hashlib
import itertools
import json
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

WORDS = """
abdefhijlmnopqr acefgijkmnpqrs abcdfghjklnost abcdeghiklmopqt
ab abdhl bcdghlo abcghklt aghklmt abclmr bcgklq aclmn acgjkl bcegl abcks agklp aclor aclpr bcfl abcil agko
bkrs agln bcqr acer acjr art bcft bilr bdr abnt aet bgs acqt apt adn bir bcjr bfrt bot bdrs bmt bds ade aqt
bhm apr ams bgi bot bjs bej ahr bft bfp anr bhq bfs agp aeh bgi bks aeq bms bnr aho
"""
ROWS = [[ord(letter) - ord("a") for letter in word] for word in WORDS.split()]


def coprime_stride(length: int) -> int:
    return next(stride for stride in itertools.count(382 * length // 1000) if math.gcd(stride, length) == 1)


def cycles_closed(shifts: list[dict[int, int]], r: int, c: int, z: int) -> Array:
    """For each shift of the letter at row r and column c, its 4-cycles and 6-cycles as one number, the 4-cycles first."""
    cycles = np.zeros(z, dtype=np.int64)
    for e, d in itertools.product(range(r), shifts[r]):
        if d not in shifts[e]:
            continue
        path = shifts[r][d] - shifts[e][d]
        if c in shifts[e]:
            cycles[(path + shifts[e][c]) % z] += 1 << 32
        if r < 12 and min(c, d) > 1:
            for f, g in itertools.product(range(r), shifts[e]):
                if f != e and g not in (0, 1, c, d) and g in shifts[f] and c in shifts[f]:
                    cycles[(path + shifts[e][g] - shifts[f][g] + shifts[f][c]) % z] += 1
    return cycles


@functools.cache
def checks(z: int) -> list[Array]:
    """For each row, the places in the codeword of the bits of its checks, as [column of the row, check]."""
    shifts = [{c: int(c == 16 and r != 1) for c in row if r < 4 and c >= 16} for r, row in enumerate(ROWS)]
    x = 1
    for r, row in enumerate(ROWS):
        for c in [c for c in row if c not in shifts[r]]:
            x = 48271 * x % (2**31 - 1)
            shifts[r][c] = (x + int(np.argmin(np.roll(cycles_closed(shifts, r, c, z), -(x % z))))) % z
    whole = [row | ({16 + r: 0} if r >= 4 else {}) for r, row in enumerate(shifts)]
    return [np.array([c * z + (np.arange(z) + shift) % z for c, shift in row.items()]) for row in whole]


def decode(ratios: Array, z: int) -> Array | None:
    """Belief propagation. It gives the whole codeword, so nothing has to be encoded again to cancel it."""
    beliefs, answers = ratios.copy(), [np.zeros(places.shape) for places in checks(z)]
    for _ in range(50):
        for places, answer in zip(checks(z), answers, strict=True):
            heard = beliefs[places] - answer
            sureness = np.copysign(np.clip(np.tanh(np.abs(heard) / 2), 1e-9, 1 - 1e-12), heard)
            answer[:] = 2 * np.arctanh(sureness.prod(axis=0) / sureness)
            beliefs[places] = heard + answer
        bits = beliefs < 0
        if not any((bits[places].sum(axis=0) % 2).any() for places in checks(z)):
            return bits
    return None


@functools.cache
def scrambling() -> Array:
    w = [1] * 17
    while len(w) < 131071:
        w.append(w[-14] ^ w[-17])
    return 1 - 2 * np.array(w)


def amplitudes(planes: Array) -> Array:
    level = np.zeros(planes.shape[1])
    for depth, plane in enumerate(planes[::-1]):
        level = plane * (2**depth + level)
    return level * math.sqrt(1.5 / (4 ** len(planes) - 1))


def receive_packet(cells: Array, sinr: Array, m: Array, z: int, seed: int) -> tuple[bytes, Array] | None:
    """Gives the payload and the cells as they were sent, or nothing if the packet is lost. Each cell has its own m."""
    order = np.arange(len(cells)) * coprime_stride(len(cells)) % len(cells)
    heard, sinr, depths = cells[order].view(float), sinr[order].repeat(2), m[order].repeat(2) // 2
    dealt = depths >= np.arange(4, 0, -1)[:, None]
    soft = np.zeros(dealt.shape)
    for depth in set(depths) - {0}:
        labels, own = np.array(list(itertools.product((1, -1), repeat=depth))).T, depths == depth
        chances = -((heard[own, None] - amplitudes(labels)) ** 2) * sinr[own, None]
        soft[-depth:, own] = [
            np.logaddexp.reduce(chances[:, b > 0], 1) - np.logaddexp.reduce(chances[:, b < 0], 1) for b in labels
        ]
    t = np.arange(dealt.sum())
    flips, places = scrambling()[(81001 * seed + t) % 131071], 2 * z + t % (80 * z)
    # No bit is trusted fully: taking out the DC offset spoils the carrier that the frequency offset has put there.
    bits = decode(np.bincount(places, soft[dealt].clip(-8, 8) * flips, minlength=82 * z), z)
    if bits is None:
        return None
    message = np.packbits(bits[: 16 * z], bitorder="little").tobytes()
    if binascii.crc_hqx(message[:-2], 0xFFFF).to_bytes(2, "big") != message[-2:]:
        return None
    signs, parts = np.zeros(dealt.shape), scrambling()[(81001 * seed + np.arange(len(heard))) % 131071] / math.sqrt(2)
    signs[dealt] = (1 - 2 * bits[places]) * flips
    for depth in set(depths) - {0}:
        parts[depths == depth] = amplitudes(signs[-depth:, depths == depth])
    return message[:-2], parts.view(complex)[np.argsort(order)]


def receive_stream(cells: Array, gains: Array, noise: Array, m: Array, stream: int, scheme: int) -> list[bytes | None]:
    """Gives each packet's payload, and subtracts the packets that pass from the cells."""
    efficiency = int(65536 * math.log2(1 + 10 ** ((0.5 * scheme - 23.2) / 10))) / 65536
    packets = math.ceil(len(cells) * efficiency / 4096)
    z = int(len(cells) // packets * efficiency / 16)
    payloads: list[bytes | None] = []
    for p in range(packets):
        own = slice(p * len(cells) // packets, (p + 1) * len(cells) // packets)
        packet = receive_packet(cells[own] / gains[own], np.abs(gains[own]) ** 2 / noise[own], m[own], z, 65536 * stream + p + 1)
        payloads.append(packet[0] if packet else None)
        if packet:
            cells[own] -= gains[own] * packet[1]
    return payloads


def demodulate(samples: Array, rate_hz: float, frame: dict[str, Any]) -> Array:
    """Gives the frame as [symbol, carrier]."""
    for size in (2**power for power in itertools.count(8)):
        half = int((frame["bandwidth_hz"] * size / rate_hz - 1) / 2)
        if 2 * half >= max(128, 4 * frame["subbands"]) and size / 16 / rate_hz >= 4e-6:
            break
    bins = np.r_[-half:0, 1 : half + 1]
    samples = (samples - samples.mean()) * np.exp(-2j * np.pi * frame["offset_hz"] / rate_hz * np.arange(len(samples)))
    symbols = np.arange(16 * len(frame["streams"]) * frame["rounds"])
    starts = frame["first_sample"] + symbols * (17 * size / 16) * (1 + frame["clock_error"]) + size / 16
    # Half a prefix early, so that early and late echoes both fit.
    windows = np.round(starts - size / 32).astype(int)
    spectra = np.fft.fft(samples[windows[:, None] + np.arange(size)])[:, bins]
    return np.asarray(spectra * np.exp(2j * np.pi * np.outer(starts - windows, bins) / size))


def pilot(q: Array) -> Array:
    h: Array = (q.astype(np.uint32) + np.uint32(1)) * np.uint32(2654435761)
    h = (h ^ (h >> 15)) * np.uint32(2246822519)
    return np.asarray((1 - 2.0 * (h >> 31) + 1j * (1 - 2.0 * (h >> 30 & 1))) / math.sqrt(2))


def equalise(grid: Array, streams: int, subbands: int) -> tuple[Array, float]:
    """Takes each symbol's phase out of the grid, and gives the gains as [stream, carrier], and the noise."""
    carriers = grid.shape[1]
    slot, carrier = np.indices((len(grid) // 16, carriers))
    symbol, owner = 16 * slot + 3 * carrier % 16, (slot + carrier // 4 + carrier // 16) % streams
    sent = math.sqrt(streams) * pilot(slot * carriers + carrier)
    gains = np.zeros((streams, carriers), dtype=complex)
    for used in (streams, len(slot), len(slot), len(slot)):
        heard = grid[symbol, carrier] / sent
        for stream, subband in itertools.product(range(streams), range(subbands)):
            band = np.flatnonzero(np.arange(carriers) * subbands // carriers == subband)
            own = (owner == stream) & (slot < used) & np.isin(carrier, band)
            curve = np.polynomial.Legendre.fit(carrier[own], heard[own], min(8, len(band) // 10))
            gains[stream, band] = curve(band)
        turns = np.zeros(len(grid), dtype=complex)
        np.add.at(turns, symbol, heard * gains[owner, carrier].conj())
        grid *= np.exp(-1j * np.angle(turns))[:, None]
    return gains, float(np.mean(np.abs(grid[symbol, carrier] - sent * gains[owner, carrier]) ** 2))


def main(path: Path) -> None:
    facts = json.loads(path.read_text(encoding="utf-8"))["global"]
    frame = facts["noma:frame"]
    grid = demodulate(np.fromfile(path.with_suffix(".sigmf-data"), "<c8").astype(complex), facts["core:sample_rate"], frame)
    gains, noise = equalise(grid, len(frame["streams"]), frame["subbands"])
    order = np.arange(grid.shape[1]) * coprime_stride(grid.shape[1]) % grid.shape[1]
    symbol, place = np.nonzero(np.arange(len(grid))[:, None] % 16 != 3 * order % 16)
    cells, gains = grid[symbol, order[place]], gains[:, order[place]]
    powers = np.abs(gains) ** 2
    for stream in frame["decodes"]:
        told = frame["streams"][stream]
        if (scheme := told["scheme"]) is None:
            continue
        powers[stream] = 0
        flat = [2 + 2 * sum(scheme > last for last in (51, 65, 77))] * frame["subbands"]
        m = np.array(told.get("bits", flat))[order[place] * frame["subbands"] // grid.shape[1]]
        payloads = receive_stream(cells, gains[stream], noise + powers.sum(axis=0), m, stream, scheme)
        passed = [payload for payload in payloads if payload is not None]
        is_whole = hashlib.sha256(b"".join(passed)).hexdigest() == told["payload_sha256"]
        counts = {"packets": len(payloads), "passed": len(passed)}
        print(json.dumps({"stream": stream, "scheme": scheme, **counts, "whole": is_whole}))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
