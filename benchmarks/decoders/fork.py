"""qbp-fork against BP-OSD on the X-cube under capacity noise, up to its thresholds: failures and time.

Results are appended to `--out`, and a second run does only what is missing.
"""

import json
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

import qbp_stim as qs
from benchmarks.scaffolding.failures import weigh_failures
from benchmarks.scaffolding.ledger import Ledger
from benchmarks.scaffolding.verdicts import run, verdict
from benchmarks.scaffolding.workloads import memory
from qbp_stim.analysis.rates import binomial_rate

SEED = 2601  # The decoder was tuned on others.
FORK, BASELINE = "qbp-fork", "qbp-bposd"
SIZE, SHOTS, MOST_MILLISECONDS = 13, 40, 100
RATES = {"X": (0.048, 0.056, 0.06, 0.064), "Z": (0.12, 0.13, 0.14, 0.15)}


@cache
def compiled(name, basis, p):
    circuit = memory(qs.xcube(SIZE), "capacity", p, basis, 1)
    decoder = qs.decoder(name).compile(circuit.detector_error_model(approximate_disjoint_errors=True))
    decoder.correct(np.zeros((0, decoder.model.checks.shape[0])))  # Builds the solver outside the timing.
    return decoder


def run_batch(name, case, batch):
    generator = np.random.default_rng([SEED, batch, *json.dumps(case).encode()])
    return weigh_failures(compiled(name, *case), generator, SHOTS)


def main(batches, out):
    ledger, shots = Ledger(out), batches * SHOTS
    for case in ((basis, p) for basis, rates in RATES.items() for p in rates):
        for name in (FORK, BASELINE):
            total = Counter()
            for batch in range(batches):
                key = [SEED, batch, name, *case, qs.decoder(name).parameters]
                total.update(ledger.result(key, run_batch, name, case, batch))
            failed, milliseconds = total["failed"], 1000 * total["seconds"] / shots
            print(*case, f"{name:9} fails {binomial_rate(failed, shots)}", end=", ")
            print(f"heavier {binomial_rate(total['heavier'], failed)}, {milliseconds:.0f} ms", flush=True)
            if (name, case[0]) == (FORK, "X"):
                print(f"  {MOST_MILLISECONDS} ms is {verdict(milliseconds <= MOST_MILLISECONDS)}")


if __name__ == "__main__":
    run(main, batches={"type": int, "default": 8}, out={"type": Path, "default": "out/fork_decoder.jsonl"})
