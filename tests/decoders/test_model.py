import numpy as np
import pytest
import stim
from scipy import sparse

import qbp_stim as qs


def convert(text):
    return qs.ErrorModel.from_dem(stim.DetectorErrorModel(text))


def test_errors_merge_only_when_detectors_and_observables_agree():
    model = convert("error(0.1) D0\nerror(0.2) D0 L0\nerror(0.3) D1 D0 ^ D1\nerror(0.4) D1 D1")
    assert model.checks.toarray().tolist() == [[1, 1], [0, 0]]
    assert model.observables.toarray().tolist() == [[0, 1]]
    assert model.priors == pytest.approx([0.1 * 0.7 + 0.3 * 0.9, 0.2])


def test_loops_shifts_and_tags_are_followed():
    model = convert("""
        repeat[a loop] 3 {
            error[error(0.5) D7 L3](0.25) D0 D1
            detector(1, 2) D0
            shift_detectors(0, 10) 1
        }
    """)
    assert model.checks.toarray().tolist() == [[1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1]]
    np.testing.assert_array_equal(model.coordinates, [[1, 2], [1, 12], [1, 22], [np.nan, np.nan]])


def test_probabilities_keep_all_their_digits():
    assert convert("error(0.12345678901234567) D0\nerror(1e-200) D1").priors.tolist() == [0.12345678901234567, 1e-200]
    assert convert("error(1e-20) D0\nerror(1e-20) D0").priors.tolist() == [2e-20]


def test_a_model_survives_the_trip_back_to_stim():
    dem = stim.DetectorErrorModel("error(0.1) D0 L1\nerror(0.2) D0 D1\ndetector(1, 2.5) D0\ndetector D1\ndetector D2")
    dem += stim.DetectorErrorModel("logical_observable L0\nlogical_observable L1\nlogical_observable L2")
    assert qs.ErrorModel.from_dem(dem).to_dem() == dem


@pytest.mark.parametrize(
    "form", [list, np.array, lambda rows: np.array(rows, bool), sparse.csr_array, sparse.coo_matrix]
)
@pytest.mark.parametrize("name", ["qbp-bposd", "ldpc-bposd"])
def test_any_form_of_matrix_and_number_will_do(form, name):
    model = qs.ErrorModel(form([[1, 1, 0], [0, 1, 1]]), np.float32(0.1))
    assert qs.decoder(name, max_iter=np.int64(5)).compile(model).correct([[1, 1]]).bits.tolist() == [[0, 1, 0]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"priors": [0.1, float("nan")]}, "error 1 is nan"),
        ({"priors": 1.5}, "is 1.5"),
        ({"priors": [-0.1, 0.1]}, "is -0.1"),
        ({"priors": [0.1]}, "one number or 2"),
        ({"priors": "0.1"}, "one number or 2"),
        ({"priors": 0.1, "observables": [[1]]}, "observables has 1"),
        ({"priors": 0.1, "coordinates": [[0], [1]]}, "a row for each of 1"),
    ],
)
def test_a_bad_model_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        qs.ErrorModel([[1, 1]], **arguments)


def test_an_absurd_loop_is_refused_before_it_is_unrolled():
    with pytest.raises(ValueError, match="above the limit"):
        convert("repeat 1000000000000 {\nerror(0.1) D0\nshift_detectors 1\n}")
