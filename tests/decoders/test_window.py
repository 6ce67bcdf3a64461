import numpy as np
import pytest

import qbp_stim as qs
from qbp_stim.decoders.native import BpOsd
from qbp_stim.decoders.window import detector_rounds


def memory(rounds, code=None, p=0.015):
    return qs.memory_circuit(code or qs.toric(2, 5), noise=qs.noise_model("phenomenological", p), rounds=rounds)


@pytest.mark.parametrize("method", ["qbp-bposd", "qbp-relay", "ldpc-bplsd", "pymatching"])
@pytest.mark.parametrize("options", ["window=1", "window=3", "window=4,commit=4", "window=4,commit=1"])
def test_the_pieces_add_up_to_a_correction_of_the_whole_history(method, options):
    circuit = memory(9)
    events = circuit.compile_detector_sampler(seed=3).sample(20)
    decoder = qs.decoder(f"{method}:{options}").compile(circuit.detector_error_model())
    corrections = decoder.correct(events).bits.astype(int)
    np.testing.assert_array_equal(decoder.model.checks @ corrections.T % 2, events.T)


def test_a_window_longer_than_the_memory_changes_nothing():
    circuit = memory(4)
    events = circuit.compile_detector_sampler(seed=3).sample(200)
    whole, windowed = (qs.decoder(window=w).compile(circuit.detector_error_model()).predict(events) for w in (None, 50))
    np.testing.assert_array_equal(windowed.bits, whole.bits)


@pytest.mark.parametrize("coordinates", [True, False])
def test_a_window_is_about_as_accurate_as_the_whole_history(coordinates):
    circuit = memory(30)
    events, flips = circuit.compile_detector_sampler(seed=4).sample(1500, separate_observables=True)
    model = qs.ErrorModel.from_dem(circuit.detector_error_model())
    if not coordinates:
        model = qs.ErrorModel(model.checks, model.priors, observables=model.observables)
    whole, windowed, single_shot = (
        (qs.decoder(window=w).compile(model).predict(events).bits != flips).any(axis=1).sum() for w in (None, 6, 1)
    )
    assert windowed < 1.3 * whole
    # The 2D toric code is not single-shot.
    assert single_shot > 3 * whole


def test_rounds_found_without_coordinates_are_never_skipped_by_an_error():
    model = qs.ErrorModel.from_dem(memory(10).detector_error_model())
    rounds = detector_rounds(qs.ErrorModel(model.checks, model.priors))
    assert 10 <= rounds.max() + 1 <= 12
    assert max(np.ptp(rounds[column.indices]) for column in model.checks.T.tocsr()) == 1


def test_a_longer_memory_needs_no_more_solvers(monkeypatch):
    built, original = [], BpOsd.solver
    monkeypatch.setattr(BpOsd, "solver", lambda self, model: built.append(model) or original(self, model))
    for rounds in (20, 200):
        built.clear()
        qs.decoder(window=4).compile(memory(rounds).detector_error_model())
        assert len(built) <= 4
