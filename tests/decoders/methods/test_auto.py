import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qbp_stim as qs

pytestmark = pytest.mark.native


def every_vector(length):
    return (np.arange(2**length)[:, None] >> np.arange(length)) & 1


@pytest.mark.parametrize(
    "options", ["", ":window=1", ":window=2,commit=1", ":detectors=basis", ":detectors=correlated"]
)
@given(seed=st.integers(0, 2**32))
def test_fuzzed_models_are_never_refused_and_all_that_can_be_is_explained(options, random_model, seed):
    model = random_model(seed)
    decoder, events = qs.decoder(f"qbp-auto{options}").compile(model), every_vector(model.checks.shape[0])
    for shots in (events, events[:0]):
        predicted = decoder.predict(shots, confidence=True)
        assert predicted.bits.shape == (len(shots), model.observables.shape[0])
        assert np.isfinite(predicted.confidence).all()
    if "basis" in options:
        return
    corrected, checks = decoder.correct(events), model.checks.T.toarray()
    reproduced = (corrected.bits @ checks % 2 == events).all(axis=1)
    assert reproduced[corrected.explained].all()
    if "window" not in options:
        reachable = (every_vector(len(checks)) @ checks % 2) @ 2 ** np.arange(events.shape[1])
        np.testing.assert_array_equal(np.flatnonzero(corrected.explained), np.unique(reachable))


@pytest.mark.parametrize(
    ("circuit", "expected"),
    [
        ("toric graph", "pymatching"),
        ("xcube X", "qbp-fork"),
        ("xcube Z", "qbp-fork"),
        ("xcube rounds", "qbp-relay"),
        ("surface", "qbp-relay:detectors=correlated"),
        ("heralded toric", "qbp-relay:detectors=correlated"),
    ],
)
@pytest.mark.parametrize("window", [None, 2])
def test_the_decoder_that_it_names_gives_the_same_answers(circuit, expected, window, sample):
    shots = sample(circuit, 40)
    auto = qs.decoder("qbp-auto", window=window).compile(shots.model)
    assert auto.picked.split(",")[0] == expected
    named = qs.decoder(auto.picked, window=window).compile(shots.model)
    assert named.picked == auto.picked
    np.testing.assert_array_equal(named.predict(shots.events).bits, auto.predict(shots.events).bits)


@pytest.mark.parametrize("circuit", ["xcube X", "xcube Z"])
def test_a_lattice_with_a_spoiled_coordinate_is_still_decoded(circuit, sample):
    for place, value, rows in itertools.product((2, 3, 4, 5), (np.nan, -1, 1, 4, 1e9), (0, slice(None))):
        shots = sample(circuit, 2)
        shots.model = shots.model.with_observables(shots.model.observables)
        shots.model.coordinates[rows, place] = value
        shots.assert_corrected("qbp-auto")


@pytest.mark.parametrize(("size", "expected"), [(6, "qbp-relay"), (7, "qbp-relay:detectors=correlated")])
def test_a_model_of_one_basis_goes_to_the_ensemble_only_if_it_is_large(size, expected):
    noise = qs.noise_model("phenomenological", 0.02)
    circuit = qs.memory_circuit(qs.xcube(size), noise=noise, rounds=size, basis="X")
    assert qs.decoder("qbp-auto").compile(circuit.detector_error_model()).picked.split(",")[0] == expected
