"""One seed gives one set of shots, and each is counted once."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
import sinter
import stim
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

import qbp_stim as qs
from qbp_stim.analysis.curves import group_curves
from qbp_stim.analysis.read_stats import read_stats, stats_rows
from qbp_stim.analysis.seeded import SHOT_SUM, first_shot, shot_sum, without_repeats
from qbp_stim.experiments.studies.run import execute
from qbp_stim.experiments.studies.settings import parse_study
from qbp_stim.sampling.seeded_shots import SeededShots

STUDY = {"family": "toric2d", "sizes": 3, "rates": 0.1, "basis": "X", "per_qubit": True, "seed": 7}
COINS = stim.Circuit("X_ERROR(0.5) 0\nREPEAT 64 {\nMR(0.5) 0\nDETECTOR rec[-1]\n}\nOBSERVABLE_INCLUDE(0) rec[-1]")


def counts(rows):
    return [(row.strong_id, row.shots, row.errors, row.custom_counts) for row in rows]


def run(path, shots, **settings):
    return qs.run_study({**STUDY, "max_shots": shots, **settings}, path)


def test_shots_depend_on_their_numbers_alone_and_none_repeats():
    whole, _ = SeededShots(COINS, "a").draw(0, 5000)
    shots = SeededShots(COINS, "a")
    for first, count in ((4000, 1000), (1023, 2), (0, 1), (1024, 1024), (7, 3000)):
        assert np.array_equal(shots.draw(first, count)[0], whole[first : first + count])
    both = np.vstack([whole, SeededShots(COINS, "b").draw(0, 5000)[0]])
    assert len(np.unique(both, axis=0)) == 10_000


def test_real_workers_and_an_interrupted_run_count_what_one_process_does(tmp_path, request):
    def interrupt(progress):
        if progress.shots:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        execute(parse_study({**STUDY, "max_shots": 10**9}), tmp_path / "real.csv", workers=1, show=interrupt)
    (begun,) = read_stats([tmp_path / "real.csv"])
    shots = begun.shots + 200_001
    real = qs.run_study({**STUDY, "max_shots": shots}, tmp_path / "real.csv", workers=2)
    request.getfixturevalue("inline_workers")
    assert counts(real) == counts(run(tmp_path / "inline.csv", shots)) == counts(read_stats([tmp_path / "real.csv"]))
    assert real[0].shots == shots


def test_a_rerun_adds_nothing_and_merged_files_count_each_shot_once(tmp_path, inline_workers, cli):
    a, b, joined = (tmp_path / name for name in ("a.csv", "b.csv", "joined.csv"))
    short, _, long = run(a, 3000), run(b, 1000), run(b, 5000)
    text = b.read_text()
    assert (counts(run(b, 5000)), b.read_text()) == (counts(long), text)
    joined.write_text(a.read_text() + text + text)
    assert counts(read_stats([a, b])) == counts(read_stats([joined])) == counts(long)
    assert counts(stats_rows([*short, *long, *long])) == counts(long)
    assert group_curves([*long, *short])[0].points.shots.tolist() == [5000]
    assert counts(run(joined, 6000)) == counts(run(a, 6000))


def test_sinter_may_add_up_one_file_but_its_sum_of_two_is_refused(tmp_path, inline_workers):
    a, b, combined = (tmp_path / name for name in ("a.csv", "b.csv", "combined.csv"))
    run(a, 1000), run(a, 3000), run(b, 10)

    def combine(*paths):
        combined.write_text(f"{sinter.CSV_HEADER}\n{sinter.read_stats_from_csv_files(*paths)[0].to_csv_line()}\n")

    combine(a, b)
    with pytest.raises(ValueError, match=r"line 2: .* the same shots twice"):
        read_stats([combined])
    combine(a)
    assert counts(run(combined, 4000)) == counts(run(b, 4000))


def test_other_seeds_are_other_shots_of_one_experiment(tmp_path, inline_workers):
    path = tmp_path / "stats.csv"
    rows = [row for seed in (7, 8, 9) for row in run(path, 4000, seed=seed)]
    unseeded = {key: value for key, value in STUDY.items() if key != "seed"}
    rows += qs.run_study({**unseeded, "max_shots": 4000}, path)
    assert [row.shots for row in rows] == [4000] * 4
    assert len({(row.errors, row.custom_counts["L0"]) for row in rows[:3]}) == 3
    (curves,) = group_curves(read_stats([path]))
    assert (curves.points.shots.tolist(), curves.points.errors.tolist()) == ([16_000], [sum(r.errors for r in rows)])


def test_seeded_shots_fail_as_often_as_they_should(tmp_path, inline_workers):
    def build(size, rate):
        return stim.Circuit(f"M({rate}) 0\nOBSERVABLE_INCLUDE(0) rec[-1]")

    (row,) = qs.run_study(
        {"circuits": build, "sizes": 1, "rates": 0.2, "seed": 0, "max_shots": 1e5}, tmp_path / "s.csv"
    )
    assert binomtest(row.errors, row.shots, 0.2).pvalue > 1e-6


def test_a_seed_does_not_carry_on_past_a_deleted_row(tmp_path, inline_workers):
    path = tmp_path / "stats.csv"
    run(path, 1000), run(path, 3000)
    header, *_, last = path.read_text().splitlines()
    path.write_text(f"{header}\n{last}\n")
    with pytest.raises(ValueError, match="no longer say which shots of seed 7"):
        run(path, 4000)


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(1, 6)), max_size=6))
def test_the_rows_kept_share_no_shot_and_hold_as_many_as_any_such_choice(spans):
    def held(rows):
        shots = [shot for row in rows for shot in range(first_shot(row), first_shot(row) + row.shots)]
        return len(shots) if len(set(shots)) == len(shots) else -math.inf

    named = {"strong_id": "a", "decoder": "b", "json_metadata": None}
    rows = [sinter.TaskStats(**named, shots=n, custom_counts=Counter({SHOT_SUM: shot_sum(i, n)})) for i, n in spans]
    assert [first_shot(row) for row in rows] == [first for first, _ in spans]
    choices = (choice for count in range(len(rows) + 1) for choice in itertools.combinations(rows, count))
    assert held(without_repeats(rows)) == max(map(held, choices))


@pytest.mark.parametrize("seed", [-1, 1.5, "7", "", "a" * 33, True, 2**63])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(ValueError, match="seed must be"):
        parse_study({**STUDY, "seed": seed})
