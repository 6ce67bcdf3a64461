"""How the time and memory of qbp-auto, and the time to compile a model, grow with the code."""

import numpy as np

import qbp_stim as qs
from benchmarks.scaffolding.duels import SEED, duel, ours
from benchmarks.scaffolding.release import Released
from benchmarks.scaffolding.timing import peak_bytes, ratio_in_turns, timed
from benchmarks.scaffolding.verdicts import run, verdict
from benchmarks.scaffolding.workloads import family_memory
from qbp_stim.decoders.memory_basis import second_basis

AUTO = "qbp-auto"
# The shots at each size, in X memories of as many rounds under circuit noise of 0.2%.
SIZES = {
    "xcube": {5: 600, 7: 200, 9: 60, 11: 40},
    "hgp34": {6: 1000, 8: 400, 10: 100},
    "toric4d": {3: 1000, 4: 200, 5: 60},
}


def memory_of(code, size):
    return family_memory(code, size, "circuit", 0.002, "X")


def seconds_of_shots(code, size, shots):
    """The model's faults, and each shot's time."""
    circuit = memory_of(code, size)
    compiled = qs.decoder(AUTO).compile(circuit.detector_error_model())
    events, flips = circuit.compile_detector_sampler(seed=SEED).sample(1 + shots, separate_observables=True)
    seconds, decoded = zip(*[timed(compiled.predict, shot[None]) for shot in events][1:], strict=True)
    failures = sum((each.bits != truth).any() for each, truth in zip(decoded, flips[1:], strict=True))
    faults, mean, error = len(compiled.model.priors), 1000 * np.mean(seconds), 1960 * np.std(seconds) / shots**0.5
    print(f"{code} {size:2}: {faults:9,} faults, {mean:.2f} ± {error:.2f} ms, {failures} of {shots} fail", flush=True)
    return faults, np.array(seconds)


def growth():
    for code, sizes in SIZES.items():
        (few, quick), *_, (many, slow) = (seconds_of_shots(code, size, shots) for size, shots in sizes.items())
        generator = np.random.default_rng(0)
        resampled = [generator.choice(times, (2000, len(times))).mean(axis=1) for times in (quick, slow)]
        ratios = [slow.mean() / quick.mean(), *np.quantile(resampled[1] / resampled[0], [0.025, 0.975])]
        power = np.log(ratios) / np.log(many / few)
        print("  time grows as faults^{:.2f} [{:.2f}, {:.2f}];".format(*power), f"1.4 is {verdict(power[0] <= 1.4)}")


def against_release():
    circuit = memory_of("xcube", 9)
    dem = circuit.detector_error_model()
    with Released("qbp-relay:detectors=basis", dem) as relay:
        result = duel(circuit, ours(AUTO, dem), relay, shots=16, turns=10)
    print(f"X-cube L = 9: {result.times()}; 10 is {verdict(result.speedup[0] >= 10)}; {result.failures()}")


def compiling():
    import pymatching

    def ratio(numerator, denominator):
        return ratio_in_turns(lambda _: timed(numerator)[0], lambda _: timed(denominator)[0], turns=4)

    circuit = memory_of("xcube", 7)
    dem = circuit.detector_error_model()
    share = ratio(lambda: second_basis(qs.ErrorModel.from_dem(dem)), circuit.detector_error_model)
    print("reading and splitting X-cube L = 7 takes {:.2f} [{:.2f}, {:.2f}] of Stim's time:".format(*share), end=" ")
    print(verdict(share[0] < 1))

    dem = family_memory("toric2d", 47, "phenomenological", 0.01, "X").detector_error_model()
    share = ratio(lambda: qs.decoder("pymatching").compile(dem), lambda: pymatching.Matching(dem))
    print("compiling 2D toric L = 47 takes {:.2f} [{:.2f}, {:.2f}] of PyMatching's time:".format(*share), end=" ")
    print(verdict(share[0] <= 5))


def memory():
    seconds_of_shots("xcube", 13, 6)
    print(f"  peak memory {peak_bytes() / 1e9:.2f} GB; 4 is {verdict(peak_bytes() < 4e9)}")


if __name__ == "__main__":
    run(compiling, against_release, growth, memory)
