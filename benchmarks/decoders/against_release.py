"""Today's decoders against those of the last release, on the same shots of our own circuits."""

from scipy.stats import binomtest

from benchmarks.scaffolding.duels import duel, ours
from benchmarks.scaffolding.failures import count_failures
from benchmarks.scaffolding.release import Released
from benchmarks.scaffolding.verdicts import run, verdict
from benchmarks.scaffolding.workloads import circuits, family_memory
from qbp_stim.analysis.rates import binomial_rate

AUTO = "qbp-auto"
# The code, its size, the noise, its rate, the basis, and the shots of a turn.
OTHERS = [
    ("xcube", 5, "circuit", 0.001, "X", 48),
    ("xcube", 5, "circuit", 0.0035, "Z", 16),
    ("xcube", 4, "si1000", 0.0005, "X", 64),
    ("xcube", 6, "phenomenological", 0.022, "X", 64),
    ("xcube", 8, "capacity-depolarizing", 0.08, "X", 32),
    ("hgp34", 6, "circuit", 0.004, "Z", 32),
    ("hgp34", 6, "phenomenological", 0.03, "X", 128),
    ("toric3d", 4, "circuit", 0.012, "Z", 16),
    ("toric4d", 3, "circuit", 0.008, "X", 16),
]
# The code, its size, the rate of phenomenological noise, and the shots.
HEAVY_CHECKS = [
    ("qbp:3,2,0:reg34,reg34,reg34.T", 6, 0.0003, 16_000),
    ("qbp:4,2,0", 5, 0.002, 8000),
    ("qbp:4,3,0", 5, 0.002, 8000),
    ("qbp:4,3,0", 5, 0.0003, 160_000),
]


def no_worse(result):
    """Unless the shots that the first decoder alone gets wrong are significantly the more."""
    first, second = result.failed
    lost, won = int((first & ~second).sum()), int((second & ~first).sum())
    return not lost or binomtest(lost, lost + won, alternative="greater").pvalue > 0.05


def xcube():
    circuit = family_memory("xcube", 7, "circuit", 0.0025, "X")
    dem = circuit.detector_error_model()
    with Released("qbp-relay:detectors=basis", dem) as relay:
        result = duel(circuit, ours(AUTO, dem), relay, shots=16)
    print(f"X-cube L = 7 at 0.25%: {result.times()}: {verdict(result.speedup[0] > 1)}; {result.failures()}")
    rate = binomial_rate(*count_failures(circuit, AUTO, batch=100, max_shots=10_000))
    print(f"  in 10,000 shots {rate} fail; 5% is {verdict(rate.value <= 0.05)}")


def others():
    for *case, shots in OTHERS:
        circuit = family_memory(*case)
        dem = circuit.detector_error_model(approximate_disjoint_errors=True)
        with Released("qbp-relay", dem) as relay:
            result = duel(circuit, ours(AUTO, dem), relay, shots=shots)
        print(*case, f"\n  {result.times()}: {verdict(result.speedup[2] >= 1)}", end="; ")
        print(f"{result.failures()}: {verdict(no_worse(result))}", flush=True)


def floor():
    for code, size, p, shots in HEAVY_CHECKS:
        circuit = family_memory(code, size, "phenomenological", p, "X")
        dem = circuit.detector_error_model()
        default = ours("qbp-bposd", dem)
        with Released("qbp-bposd", dem) as released:
            before = duel(circuit, default, released, shots=shots // 8).failed[1].sum()
        result = duel(circuit, default, ours("qbp-bposd:osd_depth=1e9", dem), shots=shots // 8)
        now, full_depth = result.failed.sum(axis=1)
        print(f"{code} size {size}, p = {p}: of {shots:,} shots {now} fail, {full_depth} at full depth", end=", ")
        print(f"and {before} in the release: {verdict(no_worse(result))}", flush=True)


def bposd():
    for name, circuit in circuits():
        dem, decoder = circuit.detector_error_model(), "qbp-bposd:detectors=basis"
        with Released(decoder, dem) as released:
            result = duel(circuit, ours(decoder, dem), released, shots=4096 if name == "bb72" else 512, turns=12)
        print(f"{name:9} {result.times()}; 0.9 is {verdict(result.speedup[0] >= 0.9)}", flush=True)


if __name__ == "__main__":
    run(xcube, others, floor, bposd)
