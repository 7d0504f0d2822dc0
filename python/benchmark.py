"""What a call costs beside the solver's own time, on 8-bit pairs. See `docs/performance.md`."""

import random
import statistics
import time
from collections.abc import Callable

import numpy

import sboxeq

CALLS = 2000
FORMS: dict[str, Callable[[list[int]], sboxeq.SBox]] = {"list": list, "bytes": bytes, "NumPy": numpy.array}


def shifted(table: list[int], rng: random.Random) -> list[int]:
    a, b = rng.randrange(256), rng.randrange(256)
    return [table[x ^ a] ^ b for x in range(256)]


def main() -> None:
    rng = random.Random(1)
    aes = sboxeq.analyze("AES").canonical.table
    cases = {"random": [rng.sample(range(256), 256) for _ in range(CALLS)], "AES": [aes] * CALLS}
    for case, tables in cases.items():
        for name, form in FORMS.items():
            calls, results = [], []
            for s1, s2 in [(form(table), form(shifted(table, rng))) for table in tables]:
                start = time.perf_counter()
                results.append(sboxeq.check(s1, s2))
                calls.append(1e6 * (time.perf_counter() - start))
            # The solver's time is rounded down, so the ratio errs against the call.
            call, solver = statistics.median(calls), statistics.median(each.stats.solve_micros for each in results)
            print(f"{case:7}{name:6} a call {call:5.1f} us, the solver {solver:5.1f} us: {call / solver:.2f}x")


if __name__ == "__main__":
    main()
