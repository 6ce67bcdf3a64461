import numpy as np
import pytest
import stim

import qbp_stim as qs
from qbp_stim.decoders.memory_basis import memory_basis_detectors


def model_of(circuit):
    return qs.ErrorModel.from_dem(circuit.detector_error_model(approximate_disjoint_errors=True))


def without_coordinates(model):
    return qs.ErrorModel(model.checks, model.priors, observables=model.observables)


@pytest.mark.parametrize("noise", ["circuit", "si1000", "capacity-depolarizing", "circuit:erasure=p"])
@pytest.mark.parametrize(("basis", "kind"), [("X", 0), ("Z", 3)])
def test_the_basis_is_found_with_or_without_coordinates(noise, basis, kind):
    circuit = qs.memory_circuit(qs.xcube(3), noise=qs.noise_model(noise, 1e-3), rounds=2, basis=basis, detectors="all")
    model = model_of(circuit)
    expected = [index for index, place in circuit.get_detector_coordinates().items() if place[3] in (kind, -1)]
    assert len(expected) < circuit.num_detectors
    assert memory_basis_detectors(model).tolist() == expected
    assert memory_basis_detectors(without_coordinates(model)).tolist() == expected


def test_decoding_the_basis_matches_a_circuit_that_has_no_other_detectors():
    both, one = (
        qs.memory_circuit(qs.toric(2, 4), noise=qs.noise_model("circuit", 0.005), rounds=3, detectors=detectors)
        for detectors in ("all", "basis")
    )
    reduced = qs.decoder(detectors="basis").compile(both.detector_error_model())
    np.testing.assert_allclose(np.sort(reduced.model.priors), np.sort(model_of(one).priors))
    events = both.compile_detector_sampler(seed=0).sample(300)
    z_events = events[:, [place[3] == 3 for place in both.get_detector_coordinates().values()]]
    np.testing.assert_array_equal(
        reduced.predict(events).bits, qs.decoder().compile(reduced.model).predict(z_events).bits
    )


@pytest.mark.parametrize("distance", [3, 5])
def test_stims_own_surface_code(distance):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=distance, rounds=4, after_clifford_depolarization=1e-3
    )
    places = circuit.get_detector_coordinates()
    z_sites = {(x, y) for x, y, time in places.values() if time == 0}
    expected = [index for index, (x, y, _) in places.items() if (x, y) in z_sites]
    assert memory_basis_detectors(model_of(circuit)).tolist() == expected


def test_nothing_is_dropped_where_the_observables_need_both_kinds():
    dem = stim.DetectorErrorModel("""
        error(0.1) D0 L0
        error(0.1) D0 D1
        error(0.1) D2 L1
        error(0.1) D2 D3
        detector(0, 0, 0, 0) D0
        detector(0, 0, 0, 0) D1
        detector(0, 0, 0, 3) D2
        detector(0, 0, 0, 3) D3
    """)
    assert memory_basis_detectors(qs.ErrorModel.from_dem(dem)).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "count"),
    [("relay_bb_72_12_6_Z_r6_p0.003_uniform", 36 * 7), ("tesseract_bb_72_12_6_Z_r6_p0.001_si1000", 36 * 7)],
)
def test_other_peoples_circuits(name, count, shared_data):
    model = model_of(stim.Circuit.from_file(shared_data / "circuits" / f"{name}.stim"))
    assert len(memory_basis_detectors(without_coordinates(model))) == count


def test_a_fourth_coordinate_that_counts_rounds_is_not_taken_for_the_kind():
    # No error that flips an observable waits for the perfect readout, round 3, to be seen.
    model = model_of(qs.memory_circuit(qs.toric(3, 3), noise=qs.noise_model("phenomenological", 0.01), rounds=3))
    x_y_z_t = model.coordinates[:, [5, 6, 7, 2]]
    moved = qs.ErrorModel(model.checks, model.priors, observables=model.observables, coordinates=x_y_z_t)
    assert len(memory_basis_detectors(moved)) == len(x_y_z_t)


@pytest.mark.parametrize("noise", ["circuit:bias=0", "si1000:bias=inf", "capacity:data=0,erasure=p"])
@pytest.mark.parametrize(("basis", "kind"), [("X", 0), ("Z", 3)])
def test_the_kinds_are_believed_where_some_pauli_errors_never_happen(noise, basis, kind):
    circuit = qs.memory_circuit(
        qs.toric(2, 3), noise=qs.noise_model(noise, 0.01), rounds=3, basis=basis, detectors="all"
    )
    expected = [index for index, place in circuit.get_detector_coordinates().items() if place[3] in (kind, -1)]
    assert memory_basis_detectors(model_of(circuit)).tolist() == expected
