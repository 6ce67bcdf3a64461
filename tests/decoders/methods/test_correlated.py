"""`detectors=correlated`, for every method that has it."""

import numpy as np
import pytest
import stim

import qbp_stim as qs
from qbp_stim.decoders import _kernel

pytestmark = pytest.mark.native

BPOSD, RELAY, FORK, MATCHING = (f"qbp-{name}:detectors=correlated" for name in ("bposd", "relay", "fork", "matching"))


@pytest.mark.parametrize("circuit", ["surface", "heralded surface", "heralded toric", "XZ", "CNOT", "deformed"])
@pytest.mark.parametrize("coordinates", [True, False])
@pytest.mark.parametrize("name", [BPOSD, RELAY, f"{RELAY},window=2"])
def test_corrections_reproduce_their_events(name, circuit, coordinates, sample):
    sample(circuit, 20, coordinates=coordinates).assert_corrected(name)


@pytest.mark.parametrize("circuit", ["surface", "toric", "XZ", "deformed", "depolarized toric", "toric graph"])
@pytest.mark.parametrize("coordinates", [True, False])
@pytest.mark.parametrize("name", [MATCHING, f"{MATCHING},window=2"])
def test_matchings_reproduce_their_events(name, circuit, coordinates, sample):
    sample(circuit, 20, coordinates=coordinates).assert_corrected(name)


@pytest.mark.parametrize(("circuit", "count"), [("surface", 100), ("heralded toric", 100), ("XZ", 100), ("crowded", 4)])
def test_predictions_are_those_of_the_corrections(circuit, count, sample):
    shots = sample(circuit, count)
    flips = shots.model.observables @ shots.assert_corrected(RELAY).bits.T.astype(int) % 2
    np.testing.assert_array_equal(qs.decoder(RELAY).compile(shots.model).predict(shots.events).bits, flips.T)


@pytest.mark.parametrize(
    ("name", "circuit", "coordinates"),
    [
        *((name, "depolarized toric", known) for name in (BPOSD, RELAY, MATCHING) for known in (True, False)),
        (FORK, "depolarized xcube", True),
    ],
)
def test_it_fails_less_often_than_one_basis(name, circuit, coordinates, sample):
    shots = sample(circuit, 200 if name == FORK else 1500, coordinates=coordinates)
    both, one = shots.failures(name), shots.failures(name.replace("correlated", "basis"))
    won, lost = (one & ~both).sum(), (both & ~one).sum()
    assert won - lost > 3 * np.sqrt(won + lost)


@pytest.mark.parametrize("coordinates", [True, False])
def test_heralds_are_used(coordinates, sample):
    shots = sample("heralded toric", 300, coordinates=coordinates)
    heralds = sample("heralded toric", 0).model.coordinate(3) == -1
    informed = shots.failures(RELAY).sum()
    shots.model, shots.events = shots.model.on_detectors(np.flatnonzero(~heralds)), shots.events[:, ~heralds]
    assert informed < 0.6 * shots.failures(RELAY).sum()


@pytest.mark.parametrize("name", [BPOSD, RELAY])
def test_it_fails_hardly_more_than_exact_maximum_likelihood(name, random_model):
    failing = least = 0
    for seed in range(60):
        model = random_model(seed, ordinary=True).merged()
        (detectors, count), effects = model.checks.shape, model.effects().T.toarray()
        errors = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
        chances = np.where(errors, model.priors, 1 - model.priors).prod(axis=1)
        outcomes = (errors @ effects % 2) @ 2 ** np.arange(detectors + 1)
        joint = np.bincount(outcomes, chances, 2 ** (detectors + 1)).reshape(2, -1)
        events = (np.arange(2**detectors)[:, None] >> np.arange(detectors)) & 1
        predicted = qs.decoder(name).compile(model).predict(events).bits[:, 0]
        failing += np.where(predicted, joint[0], joint[1]).sum()
        least += joint.min(axis=0).sum()
    assert least <= failing < 1.05 * least


@pytest.mark.parametrize("name", [BPOSD, RELAY, MATCHING])
def test_events_that_nothing_explains_are_flagged_in_either_basis(name, sample):
    shots = sample("depolarized toric", 30)
    events = shots.events.copy()
    kinds = shots.model.coordinate(3)
    events[0::3, np.argmax(kinds == 0)] ^= True
    events[1::3, np.argmax(kinds == 3)] ^= True
    decoder = qs.decoder(name).compile(shots.model)
    decoded = decoder.predict(events, confidence=True)
    assert decoded.explained.tolist() == decoder.predict(events).explained.tolist() == [False, False, True] * 10
    for figures in (decoded.bits, decoded.converged, decoded.confidence):
        assert not figures[~decoded.explained].any()


@pytest.mark.parametrize("name", [BPOSD, RELAY, MATCHING, "qbp-matching", "qbp-auto"])
def test_an_error_keeps_observables_that_its_parts_lack(name):
    dem = stim.DetectorErrorModel("""
        error(0.01) D0 D1
        error(0.01) D2 D3
        error(0.1) D0 D1 D2 D3 L0
    """)
    try:
        decoder = qs.decoder(name).compile(dem)
    except qs.UnsuitableModel:
        assert "matching" in name
    else:
        assert decoder.predict([[1, 1, 1, 1], [1, 1, 0, 0]]).bits.tolist() == [[True], [False]]


def test_the_other_basis_is_solved_for_where_a_pair_changes_the_observables():
    dem = stim.DetectorErrorModel("""
        detector(0, 0, 0, 0) D0
        detector(0, 0, 0, 3) D1
        error(0.01) D0 L0
        error(0.01) D1
        error(0.1) D0 D1 L1
    """)
    assert qs.decoder(RELAY).compile(dem).predict([[1, 1], [1, 0]]).bits.tolist() == [[False, True], [True, False]]


@pytest.mark.parametrize("circuit", ["crowded", "crowded heralds"])
def test_shots_with_hundreds_of_events_are_corrected(circuit, sample):
    shots = sample(circuit, 3)
    assert (shots.events.sum(axis=1) > 320).all()
    decoded = shots.assert_corrected(RELAY)
    np.testing.assert_array_equal(shots.model.observables @ decoded.bits.T.astype(int) % 2, shots.flips.T)
    shots.events[0, np.argmax(shots.model.coordinate(3) == 3)] ^= True
    assert not qs.decoder(RELAY).compile(shots.model).predict(shots.events[:1]).explained[0]


@pytest.mark.parametrize(("circuit", "count"), [("toric", 60), ("heralded toric", 30), ("crowded", 3)])
def test_an_answer_depends_on_its_shot_alone(circuit, count, sample, monkeypatch):
    shots = sample(circuit, count)
    shots.events[1, shots.events.shape[1] // 4 :] = False

    def answers(decoder, order, **options):
        decoded = decoder.correct(shots.events[order], confidence=True, **options)
        return np.c_[decoded.bits, decoded.converged, decoded.confidence]

    decoder = qs.decoder(RELAY, legs=4).compile(shots.model)
    expected = answers(decoder, slice(None))
    np.testing.assert_array_equal(answers(decoder, slice(None, None, -1), threads=2), expected[::-1])
    for instruction_set in _kernel.instruction_sets()[:-1]:
        monkeypatch.setenv("QBP_STIM_SIMD", instruction_set)
        np.testing.assert_array_equal(
            answers(qs.decoder(RELAY, legs=4).compile(shots.model), slice(1, None)), expected[1:]
        )


def test_a_crowded_shot_is_seldom_lost_to_a_correction_heavier_than_its_errors():
    """Elimination alone misses the long thin cycles between logical classes, and loses 11 of these shots so."""
    circuit = qs.memory_circuit(qs.xcube(7), noise=qs.noise_model("phenomenological", 0.022), rounds=7, basis="X")
    decoder = qs.decoder("qbp-auto").compile(circuit.detector_error_model())
    model = decoder.model
    errors = (np.random.default_rng(1).random((100, len(model.priors))) < model.priors).astype(int)
    excess = decoder.correct((model.checks @ errors.T % 2).T).bits - errors
    failed = (model.observables @ excess.T % 2).any(axis=0)
    assert (failed & (excess @ np.log(1 / model.priors - 1) > 1e-6)).sum() <= 6
