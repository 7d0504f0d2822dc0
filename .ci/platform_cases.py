"""Prints a list of S-boxes for `check-platforms`, one a line. The argument is the seed."""

import json
import random
import sys
from pathlib import Path

CATALOGUE = Path(__file__).parent.parent / "tests/data/catalog-answers.json"

rng = random.Random(sys.argv[1])

# The kernels take other paths as a table outgrows a vector, and as its values outgrow a lane.
for n in range(2, 15):
    for _ in range(12 if n <= 8 else 2):
        print(rng.sample(range(1 << n), 1 << n))
for n in range(2, 11):
    for m in sorted({1, 2, 3, n - 1, n, n + 1, 8, 9, 16, 17, 32}):
        print(json.dumps({"table": [rng.getrandbits(m) for _ in range(1 << n)], "output_bits": m}))

# Power maps and published S-boxes have symmetries, so they need searches that random tables do not.
for n in range(3, 11):
    exponents = range(1, (1 << n) - 1)
    for exponent in rng.sample(exponents, min(len(exponents), 16 if n <= 8 else 4)):
        print(json.dumps({"polynomial": f"x^{exponent}", "input_bits": n}))
for name in json.loads(CATALOGUE.read_text()):
    print(name)
