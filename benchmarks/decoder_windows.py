"""What a sliding window costs in time and accuracy, and the memory that X-cube L = 10 needs."""

import resource
import sys

from workloads import verdict

import qbp_stim as qs
from qbp_stim.experiments.benchmark import measure, sample_workload
from qbp_stim.experiments.rates import per_qubit_per_round
from qbp_stim.report.benchmark import benchmark_table

WINDOWED = "qbp-bposd:window=8"


def run(code, p, rounds, shots, decoders):
    circuit = qs.memory_circuit(code, noise=qs.noise_model("circuit", p), rounds=rounds, basis="X")
    workload = sample_workload("xcube", circuit, shots=shots, seed=rounds)
    results = [measure(workload, name, qs.decoder(name)) for name in decoders]
    print(f"\nX-cube [[{code.n},{code.k}]], circuit noise {p}, X, {rounds} rounds\n{benchmark_table(results)}")
    return results


def main():
    run(qs.xcube(10), 0.0007, 10, 128, ["qbp-bposd", "qbp-relay"])
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(f"peak memory of the whole process: {gigabytes:.2f} GB (at most 2: {verdict(gigabytes <= 2)})")

    code = qs.xcube(6)
    [short] = run(code, 0.0007, 20, 4096, [WINDOWED])
    windowed, whole = run(code, 0.0007, 200, 2048, [WINDOWED, "qbp-bposd"])
    cost = windowed.seconds_per_shot / short.seconds_per_shot
    print(f"ten times the rounds take {cost:.1f} times as long (at most 12: {verdict(cost <= 12)})")
    rates = [per_qubit_per_round(result.error_rate, k=code.k, rounds=200) for result in (windowed, whole)]
    loss = rates[0].value / rates[1].value
    print(f"error per qubit per round: {rates[0]} under the window, {rates[1]} on the whole history")
    print(f"a ratio of {loss:.2f} (at most 1.5: {verdict(loss <= 1.5)})")


if __name__ == "__main__":
    main()
