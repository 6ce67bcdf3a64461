import pytest

from qbp_stim.report.paper_figure import paper_figure, paper_points


def test_each_code_is_plotted_at_its_relative_distance_and_rate():
    (axes,) = paper_figure(paper_points(sizes=[3])).axes
    places = {line.get_label(): tuple(line.get_xydata()[0]) for line in axes.lines}
    assert len(places) == 7
    assert places["[0,1,2,3] X-cube"] == pytest.approx((3 / 81, 15 / 81))
    assert places["4D toric"] == pytest.approx((9 / 486, 6 / 486))
