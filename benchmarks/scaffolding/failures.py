"""Failed shots by plain, seeded sampling. `binomial_rate(*count_failures(...))` gives their interval."""

import math
import time

import numpy as np

import qbp_stim as qs
from benchmarks.scaffolding.timing import timed


def count_failures(circuit, decoder, *, batch, max_shots=math.inf, max_failures=math.inf, max_seconds=math.inf, seed=1):
    """The failures and the shots, in whole batches until a limit is reached. Seconds are of CPU, set-up aside."""
    compiled = qs.decoder(decoder).compile(circuit.detector_error_model(approximate_disjoint_errors=True))
    sampler = circuit.compile_detector_sampler(seed=seed)
    failures = shots = 0
    deadline = time.process_time() + max_seconds
    while failures < max_failures and shots < max_shots and time.process_time() < deadline:
        events, flips = sampler.sample(batch, separate_observables=True, bit_packed=True)
        predictions = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events)
        failures += int((predictions != flips).any(axis=1).sum())
        shots += batch
    return failures, shots


def weigh_failures(compiled, generator, shots):
    """Draws errors from the model, so that their weight is known, and counts the failures heavier than the truth."""
    model = compiled.model
    errors = (generator.random((shots, len(model.priors))) < model.priors).view(np.uint8)
    seconds, decoded = timed(compiled.correct, (model.checks @ errors.T).T & 1)
    corrections = decoded.bits.view(np.uint8)
    residue = (corrections ^ errors).T
    assert not (model.checks @ residue & 1).any()
    failed = (model.observables @ residue & 1).any(axis=0)
    heavier = (corrections.astype(float) - errors) @ np.log(1 / model.priors - 1) > 1e-6
    return {"shots": shots, "failed": int(failed.sum()), "heavier": int((failed & heavier).sum()), "seconds": seconds}
