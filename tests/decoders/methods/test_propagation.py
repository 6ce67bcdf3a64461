"""The kernel against brute force, against itself on every vector width, and under misuse."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qbp_stim as qs
from qbp_stim.decoders import _kernel

pytestmark = pytest.mark.native

NAMES = ["qbp-bposd", "qbp-relay"]


def every_vector(length):
    return (np.arange(2**length)[:, None] >> np.arange(length)) & 1


@st.composite
def small_models(draw, priors, free_columns=None):
    detectors, errors = draw(st.integers(0, 7)), draw(st.integers(0, 11))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    checks = (random.random((detectors, errors)) < random.uniform(0.1, 0.9)).astype(np.uint8)
    if free_columns is not None:
        checks = np.c_[
            np.tril(random.integers(2, size=(detectors, detectors)), -1) + np.eye(detectors), checks[:, :free_columns]
        ]
    return qs.ErrorModel(checks, draw(st.lists(priors, min_size=checks.shape[1], max_size=checks.shape[1])))


def costs(model, corrections):
    return corrections @ np.log((1 - model.priors) / model.priors)


def least_costs(model):
    """By syndrome, read as a binary number; infinite where no errors give it."""
    detectors, errors = model.checks.shape
    candidates = every_vector(errors)
    least = np.full(2**detectors, np.inf)
    np.minimum.at(
        least, (candidates @ model.checks.T.toarray() % 2) @ 2 ** np.arange(detectors), costs(model, candidates)
    )
    return least


@pytest.mark.parametrize("name", [*NAMES, "qbp-bposd:max_iter=1,osd_order=0,osd_depth=0", "ldpc-bposd", "ldpc-bplsd"])
@given(model=small_models(st.floats(0, 1) | st.sampled_from([0, 0.5, 1, 5e-324])))
def test_a_syndrome_is_reproduced_exactly_when_brute_force_can(name, model):
    syndromes = every_vector(model.checks.shape[0])
    decoded = qs.decoder(name).compile(model).correct(syndromes)
    reachable = np.isfinite(least_costs(qs.ErrorModel(model.checks, 0.1)))
    np.testing.assert_array_equal(decoded.explained, reachable)
    np.testing.assert_array_equal((decoded.bits @ model.checks.T.toarray() % 2)[reachable], syndromes[reachable])


@given(model=small_models(st.floats(0.001, 0.999), free_columns=2))
def test_with_two_free_columns_the_combination_sweep_is_exhaustive(model):
    decoded = qs.decoder("qbp-bposd:max_iter=1").compile(model).correct(every_vector(model.checks.shape[0]))
    swept = ~decoded.converged
    np.testing.assert_allclose(costs(model, decoded.bits)[swept], least_costs(model)[swept], atol=0.01)


@pytest.mark.parametrize(("name", "share"), [("qbp-bposd", 0.95), ("qbp-relay", 0.98)])
def test_nearly_every_correction_is_the_likeliest(name, share):
    random, optimal = np.random.default_rng(5), []
    for _ in range(40):
        model = qs.ErrorModel(random.random((7, 13)) < 0.3, random.uniform(0.01, 0.3, 13))
        decoded = qs.decoder(name).compile(model).correct(every_vector(7))
        optimal += list((costs(model, decoded.bits) < least_costs(model) + 0.01)[decoded.explained])
    assert np.mean(optimal) > share


@pytest.fixture(scope="module")
def noisy_memory():
    """Noisy enough that most shots need OSD, and long enough that its vectors span several pages."""
    circuit = qs.memory_circuit(qs.xcube(3), noise=qs.noise_model("phenomenological", 0.04), rounds=30, basis="Z")
    return circuit.detector_error_model(), circuit.compile_detector_sampler(seed=1).sample(70)


@pytest.mark.parametrize("name", ["qbp-bposd", "qbp-relay:legs=3"])
@pytest.mark.parametrize("instruction_set", ["baseline", "avx2", "avx512"])
def test_every_vector_width_gives_the_same_valid_corrections(name, instruction_set, noisy_memory, monkeypatch):
    if instruction_set not in _kernel.instruction_sets():
        pytest.skip(f"this CPU lacks {instruction_set}")
    dem, events = noisy_memory
    widest = qs.decoder(name).compile(dem).correct(events)
    monkeypatch.setenv("QBP_STIM_SIMD", instruction_set)
    decoder = qs.decoder(name).compile(dem)
    decoded = decoder.correct(events)
    assert not decoded.converged.all()
    np.testing.assert_array_equal(decoder.model.checks @ decoded.bits.T.astype(int) % 2, events.T)
    np.testing.assert_array_equal(decoded.bits, widest.bits)


@pytest.mark.parametrize("name", ["qbp-bposd", "qbp-relay:legs=3"])
def test_an_answer_depends_on_neither_the_batch_nor_the_threads(name, noisy_memory):
    dem, events = noisy_memory
    decoder = qs.decoder(name).compile(dem)
    expected = decoder.correct(events).bits
    np.testing.assert_array_equal(decoder.correct(events[::-1]).bits, expected[::-1])
    np.testing.assert_array_equal(decoder.correct(np.asfortranarray(events, float), threads=3).bits, expected)
    with ThreadPoolExecutor(3) as pool:
        singles = list(pool.map(lambda shot: decoder.correct(shot[None]).bits[0], events[:6]))
    np.testing.assert_array_equal(singles, expected[:6])


@pytest.mark.parametrize("name", ["qbp-bposd", "qbp-relay:legs=3", "qbp-relay:legs=3,detectors=correlated"])
@pytest.mark.parametrize("spacing", [4, 8, 16, 64])
def test_idle_detectors_change_no_answer_though_they_change_how_elimination_stores_vectors(name, spacing, sample):
    model = qs.ErrorModel(sample("xcube rounds", 0).model.checks, 0.05)
    events = (np.random.default_rng(3).random((40, len(model.priors))) < 0.05) @ model.checks.T.toarray() % 2
    spread = np.eye(1, spacing, dtype=np.uint8)
    wide = qs.ErrorModel(np.kron(model.checks.toarray(), spread.T), 0.05)
    expected = qs.decoder(name).compile(model).correct(events)
    assert not expected.converged.all()
    np.testing.assert_array_equal(qs.decoder(name).compile(wide).correct(np.kron(events, spread)).bits, expected.bits)


def test_a_batch_longer_than_one_call_keeps_its_order():
    events = np.random.default_rng(0).integers(2, size=(10_000, 9))
    decoded = qs.decoder().compile(qs.ErrorModel(np.eye(9), 0.1)).correct(events)
    np.testing.assert_array_equal(decoded.bits, events)


@pytest.mark.parametrize("name", NAMES)
def test_an_error_on_thousands_of_detectors_overflows_nothing(name):
    model = qs.ErrorModel(np.c_[np.ones(1500), np.eye(1500)], [1e-300, *[0.3] * 1500])
    decoded = qs.decoder(name).compile(model).correct(np.ones((1, 1500)))
    assert np.flatnonzero(decoded.bits[0]).tolist() == [0]


@pytest.mark.parametrize("name", NAMES)
def test_heralds_make_erasures_correctable_up_to_percolation(name):
    noise = qs.noise_model("capacity:data=0,erasure=p", 0.3)
    circuit = qs.memory_circuit(qs.toric(2, 10), noise=noise, rounds=1)
    events, flips = circuit.compile_detector_sampler(seed=2).sample(300, separate_observables=True)
    decoded = qs.decoder(name).compile(circuit.detector_error_model(approximate_disjoint_errors=True)).predict(events)
    # Without the heralds these are flips at 15%, far above the threshold, and most shots fail.
    assert (decoded.bits != flips).any(axis=1).sum() <= 3


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([1, 0], "shape"),
        ([[1, 0, 0]], "shape"),
        ([["1", "0"]], "<U1"),
        ([[0, 2]], "detector 1 is 2"),
        ([[np.nan, 0]], "nan"),
    ],
)
def test_bad_events_are_refused(events, message):
    with pytest.raises(ValueError, match=message):
        qs.decoder().compile(qs.ErrorModel(np.eye(2), 0.1)).predict(events)


@pytest.mark.parametrize("events", [np.zeros((1, 2), np.uint8), np.zeros((1, 1), np.int64), np.zeros(1, np.uint8)])
def test_bad_packed_events_are_refused(events):
    with pytest.raises(ValueError, match=r"uint8 of shape \(shots, 1\)"):
        qs.decoder().compile(qs.ErrorModel(np.eye(2), 0.1)).decode_shots_bit_packed(
            bit_packed_detection_event_data=events
        )


def test_a_model_spoiled_after_its_checks_is_caught_by_the_kernel():
    model = qs.ErrorModel(np.eye(2), 0.1)
    model.priors[0] = np.nan
    with pytest.raises(ValueError, match="between 0 and 1"):
        qs.decoder().compile(model)


@pytest.mark.parametrize(("starts", "checks"), [([0, 1], [2]), ([0, 5], [0]), ([], []), ([1, 0], []), ([0, 2], [1, 1])])
def test_the_kernel_refuses_a_malformed_matrix(starts, checks):
    with pytest.raises(ValueError, match="sparse matrix"):
        _kernel.Columns(2, np.array(starts, np.uint32), np.array(checks, np.uint32))


def test_an_instruction_set_that_the_cpu_lacks_is_refused(monkeypatch):
    monkeypatch.setenv("QBP_STIM_SIMD", "avx1024")
    with pytest.raises(ValueError, match=r"QBP_STIM_SIMD.*'avx1024'.*baseline"):
        qs.decoder().compile(qs.ErrorModel([[1]], 0.1))


def test_heavy_checks_leave_no_error_floor():
    code = qs.code_family("qbp:3,2,0:reg34,reg34,reg34.T").code(6)
    circuit = qs.memory_circuit(code, noise=qs.noise_model("phenomenological", 0.0008), basis="X")
    events, flips = circuit.compile_detector_sampler(seed=1).sample(8000, separate_observables=True)
    decoded = qs.decoder("qbp-bposd").compile(circuit.detector_error_model()).predict(events)
    # A search of fixed depth fails about 13 times, and one of full depth not at all.
    assert (decoded.bits != flips).any(axis=1).sum() <= 3


@pytest.mark.parametrize("name", ["qbp-bposd", "qbp-relay", "qbp-relay:detectors=correlated"])
def test_two_heavy_errors_on_a_line_are_corrected(name):
    circuit = qs.memory_circuit(
        qs.code_family("qbp:4,3,0").code(5), noise=qs.noise_model("phenomenological", 0.002), basis="X"
    )
    compiled = qs.decoder(name).compile(circuit.detector_error_model())
    checks, observables = compiled.model.checks.tocsc(), compiled.model.observables.tocsc()
    # Neighbours on a logical line share half their checks, and a line of five holds pairs one and two steps apart.
    steps = ((checks.T @ checks) == 4).astype(int)
    first, second = (steps + ((steps @ steps) == 1)).nonzero()
    pairs = np.random.default_rng(0).choice(len(first), 6000)
    events, flips = ((each[:, first[pairs]] + each[:, second[pairs]]).T.toarray() & 1 for each in (checks, observables))
    assert np.array_equal(compiled.predict(events).bits, flips)
