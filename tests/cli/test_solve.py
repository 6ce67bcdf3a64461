import json


def test_the_x_cube_generators_are_printed_as_in_the_paper(cli):
    lines = cli("solve", 3, 2, 0, "--redundant")[1].splitlines()
    assert lines[1] == "∂₁ = δ¹δ² + δ¹δ³ + δ²δ³"
    assert lines[3:] == ["  ∂₂ = δ¹ + δ²", "  ∂₂ = δ¹ + δ³", "  ∂₂ = δ² + δ³  (redundant)"]


def test_json_counts_from_zero(cli):
    assert json.loads(cli("solve", 4, 2, 1, "--json")[1])["generators"] == {"3": [[[0], [1], [2]]]}


def test_no_solution_is_an_answer_and_a_bad_triple_is_not(cli):
    assert "no Z checks" in cli("solve", 4, 3, 1)[1]
    status, _, err = cli("solve", 2, 3, 0)
    assert status == 2 and "p > q > w" in err
