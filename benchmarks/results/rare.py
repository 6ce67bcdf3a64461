"""Adds a rare-event estimate for each point of the overhead study at which sampling saw no failure.

Usage: python -m benchmarks.results.rare FOLDER, where FOLDER holds that part's stats.csv. A second run resumes.
"""

import sys
from dataclasses import astuple
from pathlib import Path

import qbp_stim as qs
from benchmarks.results.overheads import rare_estimates, rare_key
from benchmarks.results.statistics_by_code import Statistics
from qbp_stim.experiments.fault_counts import TooManyFaults

SECONDS, SEED = 20, 2601


def estimate(row):
    """The failure rate with its interval, or None where a shot has too many faults for the method."""
    values = row.json_metadata
    circuit = qs.memory_circuit(
        qs.code_family(values["code"]).code(values["L"]),
        noise=qs.noise_model(values["noise"], values["p"]),
        **{key: values[key] for key in ("rounds", "basis", "detectors")},
    )
    try:
        return astuple(qs.estimate_rare_rate(circuit, row.decoder, seconds=SECONDS, seed=SEED).rate)
    except TooManyFaults:
        return None


def main(folder):
    statistics = Statistics(Path(folder))
    ledger = rare_estimates(statistics)
    for row in (row for curves in statistics.curves for row in curves.stats if not row.errors):
        print(*rare_key(row), ledger.result(rare_key(row), estimate, row), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
