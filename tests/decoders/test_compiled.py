"""Priors for each shot, wrong arguments and Ctrl-C."""

import _thread
import contextlib
import gc
import itertools
import signal
import threading
import time

import numpy as np
import pytest
from scipy import sparse

import qbp_stim as qs
from qbp_stim.decoders.base import this_thread
from qbp_stim.decoders.compiled import _in_parts

pytestmark = pytest.mark.native

CORRELATED = "qbp-relay:detectors=correlated"
GENERAL = ["qbp-bposd", "qbp-relay", CORRELATED, "qbp-auto", "ldpc-bposd", "ldpc-bplsd"]
CASES = [
    *((name, "surface") for name in [*GENERAL, "qbp-bposd:detectors=correlated", "qbp-matching"]),
    ("qbp-matching", "toric graph"),
    ("qbp-fork:sweeps=20", "xcube X"),
    ("qbp-fork", "xcube Z"),
    ("qbp-fork", "xcube rounds"),
    *((f"{name}window=2", "surface") for name in ("qbp-bposd:", f"{CORRELATED},", "qbp-matching:")),
]


def reweighed(model, priors):
    return qs.ErrorModel(model.checks, priors, observables=model.observables, coordinates=model.coordinates)


@pytest.mark.parametrize(("name", "circuit"), CASES)
@pytest.mark.parametrize("action", ["predict", "correct"])
def test_a_shots_priors_act_as_a_model_compiled_with_them(name, circuit, action, sample):
    shots, random = sample(circuit, 4), np.random.default_rng(0)
    priors = shots.model.priors * random.uniform(0.1, 3, (4, len(shots.model.priors)))
    for row, value in zip(priors[1:], (0, 0.5, 1), strict=True):
        row[random.integers(len(row), size=4)] = value
    decoder = qs.decoder(name).compile(shots.model)
    usual = getattr(decoder, action)(shots.events).bits
    decoded = getattr(decoder, action)(shots.events, priors=priors, confidence=True, threads=2)
    for shot, row in enumerate(priors):
        alone = getattr(qs.decoder(name).compile(reweighed(shots.model, row)), action)
        expected = alone(shots.events[[shot]], confidence=True)
        np.testing.assert_array_equal(decoded.bits[shot], expected.bits[0])
        assert decoded.confidence[shot] == expected.confidence[0]
    np.testing.assert_array_equal(getattr(decoder, action)(shots.events).bits, usual)
    assert len(getattr(decoder, action)(shots.events[:0], priors=priors[:0]).bits) == 0


@pytest.mark.parametrize("name", ["qbp-bposd", CORRELATED, "qbp-bposd:window=2", "qbp-relay:detectors=basis"])
@pytest.mark.parametrize("circuit", ["heralded toric", "heralded surface", "toric"])
def test_the_models_own_priors_change_nothing(name, circuit, sample):
    shots = sample(circuit, 40)
    decoder = qs.decoder(name).compile(shots.model)
    priors = np.broadcast_to(decoder.model.priors, (40, len(decoder.model.priors)))
    np.testing.assert_array_equal(decoder.predict(shots.events, priors=priors).bits, decoder.predict(shots.events).bits)


@pytest.mark.parametrize(
    ("name", "circuit"),
    [*CASES, *((name, "heralded toric") for name in ("qbp-bposd", CORRELATED, "qbp-auto:window=2"))],
)
@pytest.mark.parametrize("certainty", [0.4, 1])
def test_priors_that_give_the_errors_away_are_believed(name, circuit, certainty, sample):
    model = sample(circuit, 0).model
    errors = np.zeros((6, len(model.priors)), int)
    for row, chosen in zip(errors, np.random.default_rng(0).integers(errors.shape[1], size=(6, 3)), strict=True):
        row[chosen if certainty < 1 else slice(chosen[0] % 7, None, 7)] = 1
    decoder = qs.decoder(name).compile(model)
    decoded = decoder.predict(errors @ model.checks.T % 2, priors=np.where(errors, certainty, 1e-9))
    np.testing.assert_array_equal(decoded.bits, errors @ model.observables.T % 2)


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ([0.1, 0.1], r"shape \(2, 2\)"),
        (0.1, r"shape \(2, 2\)"),
        ([[0.1, 0.1]], r"shape \(2, 2\)"),
        ([[0.1, 0.1], [0.1]], "priors.*rows differ in length"),
        ([["0.1"] * 2] * 2, "must be numbers"),
        ([[0.1, None]] * 2, "must be numbers"),
        (sparse.csr_matrix(np.eye(2)), "must be numbers"),
        ([[0, 1], [1.5, 0]], "shot 1, error 0 is 1.5"),
        ([[0, -1e-9], [0, 0]], "shot 0, error 1 is -1e-09"),
        ([[0, 0], [0, np.nan]], "shot 1, error 1 is nan"),
    ],
)
def test_bad_priors_are_refused(priors, message):
    with pytest.raises(ValueError, match=message):
        qs.decoder().compile(qs.ErrorModel(np.eye(2), 0.1)).predict(np.eye(2), priors=priors)


def test_ragged_events_are_refused():
    with pytest.raises(ValueError, match=r"events.*rows differ in length"):
        qs.decoder().compile(qs.ErrorModel(np.eye(2), 0.1)).predict([[0, 1], [0]])


@pytest.mark.parametrize("value", [object(), 2.5j, {2.5j}, [object()], [[2.5j]], itertools.repeat(1), {"a": 1}, "no"])
def test_the_wrong_type_is_a_value_error(value):
    model = qs.ErrorModel([[1]], 0.1)
    decoder = qs.decoder().compile(model)
    calls = [
        (qs.ErrorModel, {"checks": [[1]], "priors": 0.1}, "checks priors observables coordinates"),
        (qs.ErrorModel.from_dem, {}, "dem"),
        (model.with_observables, {}, "observables"),
        (qs.decoder, {"window": 2}, "name max_iter scaling osd_order osd_depth detectors window commit discard_below"),
        (lambda name: qs.sinter_decoders(name), {}, "name"),
        (qs.decoder().compile, {}, "model"),
        (decoder.decode_shots_bit_packed, {}, "bit_packed_detection_event_data"),
        *((call, {"events": [[1]]}, "events priors confidence threads") for call in (decoder.predict, decoder.correct)),
    ]
    for function, arguments, names in calls:
        for name in names.split():
            with pytest.raises(ValueError):
                function(**arguments | {name: value})


@contextlib.contextmanager
def interrupted_after(seconds):
    timer = threading.Timer(seconds, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    # Python drops an interrupt that lands in a callback of the collector, and Hypothesis installs one.
    gc.disable()
    timer.start()
    try:
        yield
    finally:
        gc.enable()
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("name", "circuit"),
    [
        ("qbp-bposd:max_iter=10000", "crowded"),
        ("qbp-relay:legs=10000,solutions=10000,window=20", "crowded"),
        (f"{CORRELATED},legs=10000,solutions=10000", "crowded"),
        ("qbp-matching", "crowded"),
        ("ldpc-bposd:max_iter=1000", "toric"),
        ("ldpc-bplsd:max_iter=1000", "toric"),
        ("qbp-fork:sweeps=1000000", "xcube X"),
        ("qbp-fork:legs=10000", "xcube Z"),
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_is_heard_and_leaves_the_decoder_fit_for_use(name, circuit, threads, sample):
    shots = sample(circuit, 500)
    # Small models need more shots, or an idle machine is done before the interruption.
    events = np.tile(shots.events, (max(20, 50_000_000 // shots.events.size), 1))
    decoder, running = qs.decoder(name).compile(shots.model), set(threading.enumerate())
    # Time on the processor, which a busy machine does not stretch.
    began = time.process_time()
    with pytest.raises(KeyboardInterrupt), interrupted_after(0.1):
        decoder.predict(events, threads=threads)
    # A thread that was just starting is not waited for, but must stop as soon.
    for thread in set(threading.enumerate()) - running:
        thread.join()
    assert time.process_time() - began < 2 * threads
    assert not decoder.predict(np.zeros_like(shots.events[:1])).bits.any()


def test_ctrl_c_is_heard_though_it_wakes_no_waiting_thread():
    """As when it comes just before the wait begins."""
    heard = []

    def work(part):
        if part.start == 0:
            time.sleep(0.1)
            _thread.interrupt_main()
            heard.append(this_thread.abandoned.wait(30))

    with pytest.raises(KeyboardInterrupt), interrupted_after(600):
        _in_parts(work, shots=2, threads=2)
    assert heard == [True]
