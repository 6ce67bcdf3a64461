"""How many of qbp-auto's failures near X-cube's crossings are heavier than the true error, with noisy measurements.

Those are the ones that a better search could mend. Results are appended to `--out`, and a second run does only
what is missing.
"""

import json
from collections import Counter
from functools import lru_cache
from itertools import product

import numpy as np

import qbp_stim as qs
from benchmarks.scaffolding.duels import SEED
from benchmarks.scaffolding.failures import weigh_failures
from benchmarks.scaffolding.ledger import Ledger
from benchmarks.scaffolding.verdicts import run
from benchmarks.scaffolding.workloads import family_memory
from qbp_stim.analysis.rates import binomial_rate

DECODER = qs.decoder("qbp-auto")
SHOTS = {7: 60, 9: 20, 11: 8}
RATES = {"circuit": 0.0031, "phenomenological": 0.028}


@lru_cache(1)
def compiled(noise, L, p):
    return DECODER.compile(family_memory("xcube", L, noise, p, "X").detector_error_model())


def run_batch(noise, L, p, batch):
    generator = np.random.default_rng([SEED, batch, *json.dumps([noise, L, p]).encode()])
    return weigh_failures(compiled(noise, L, p), generator, SHOTS[L])


def main(batches, out):
    ledger = Ledger(out)
    for (noise, p), L in product(RATES.items(), SHOTS):
        total = Counter()
        for batch in range(batches):
            total.update(ledger.result([SEED, noise, L, p, batch, DECODER.parameters], run_batch, noise, L, p, batch))
        print(f"{noise} {p:.2%}, L = {L}: {total['failed']} of {total['shots']} shots fail", end=", ")
        print(f"and of those {binomial_rate(total['heavier'], total['failed'])} are heavier than the truth")


if __name__ == "__main__":
    run(main, batches={"type": int, "default": 3}, out={"default": "out/crossings.jsonl"})
