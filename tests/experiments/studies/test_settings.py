import contextlib
import math
import tomllib

import pytest

from qbp_stim import code_family
from qbp_stim.experiments.studies.run import execute
from qbp_stim.experiments.studies.series import study_series
from qbp_stim.experiments.studies.settings import (
    DEFAULT_COMPARISON,
    comparison_study,
    parse_study,
    read_study,
    study_text,
)

#: Every key of version 1. Later releases must go on reading this.
VERSION_1 = """
version = 1
title = "Größe \\"<b>\\""
budget = "2h"
precision = 0.01
max_shots = 1_000_000
max_errors = 5000
max_size = 100_000
per_qubit = true
overhead_rate = { circuit = 0.0005 }
noise = ["capacity", "circuit"]
decoder = "qbp-bposd"

[[family]]
code = "xcube"
sizes = [5, 3]
decoder = ["qbp-bposd", "qbp-relay"]

[[family]]
code = "hgp:h.txt"
noise = "circuit"
basis = "z"
rates = [0.002, 0.001]
rounds = 2
schedule = "sequential"
detectors = "all"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_version_1_file_reads_however_it_was_saved_with_its_matrices_beside_it(tmp_path, encoding):
    (tmp_path / "h.txt").write_text("1 1 0\n0 1 1\n")
    (tmp_path / "study.toml").write_text(VERSION_1, encoding=encoding, newline="\r\n")
    study = read_study(tmp_path / "study.toml")
    xcube, hgp = study.sweeps
    assert (study.budget, study.precision, study.max_shots, study.max_errors) == (7200, 0.01, 10**6, 5000)
    assert (xcube.sizes, xcube.noises, xcube.bases) == ((3, 5), ("capacity", "circuit"), ("X", "Z"))
    assert (hgp.family.code().n, hgp.bases, hgp.rates, hgp.rounds) == (13, ("Z",), (0.001, 0.002), 2)
    assert tomllib.loads(study_text(study.settings)) == tomllib.loads(VERSION_1)


@pytest.mark.parametrize("name", ["hgp:a,b.txt.T", "redundant:qbp:3,2,0:g.txt+h.txt", "css:h.txt,h.txt"])
def test_reading_a_study_never_leaves_the_working_directory(tmp_path, monkeypatch, name):
    for file in ("a,b.txt", "g.txt"):
        (tmp_path / file).write_text("1 1 0\n0 1 1\n")
    (tmp_path / "h.txt").write_text("1 1 1 1\n")
    (tmp_path / "study.toml").write_text(f"family = '{name}'")
    with contextlib.chdir(tmp_path):
        expected = code_family(name).name
    monkeypatch.delattr("os.chdir")
    assert read_study(tmp_path / "study.toml").sweeps[0].family.name == expected


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budjet": "1m"}, "did you mean 'budget'"),
        ({"family": {"code": "xcube", "size": 3}}, "did you mean 'sizes'"),
        ({"family": []}, "at least one"),
        ({"family": {"sizes": 3}}, "code must be text"),
        ({"version": 2, "novelty": 1}, "version 2"),
        ({"budget": "soon"}, "'soon'"),
        ({"budget": -5}, "positive time"),
        ({"rates": [1.5]}, "1.5"),
        ({"rates": [0.9], "noise": "circuit"}, "at most 0.75"),
        ({"rates": []}, "rates is empty"),
        ({"sizes": [2.5]}, "integer"),
        ({"precision": 5}, "fraction"),
        ({"overhead_rate": 0.01}, "by noise"),
        ({"decoder": "bposd"}, "qbp-bposd"),
        ({"family": ["toric2d", "qbp:2,1,0:ring"]}, "twice"),
        ({"family": "qbp:2,1,0:rep", "sizes": 4}, r"\.T|transpos"),
        ({"sizes": 10**4}, "limit"),
        ({"family": {"code": "toric2d", "max_shots": 5}}, "needs its sizes"),
        ({"family": {"code": "toric2d", "sizes": [3, 4, 5], "max_shots": [5, 6]}}, "2 for 3 sizes"),
        ({"family": {"code": "toric2d", "sizes": 3, "max_shots": 0}}, "max_shots"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(tmp_path, settings, message):
    with pytest.raises(ValueError, match=message):
        execute(parse_study({"family": "toric2d", **settings}), tmp_path / "out" / "stats.csv")
    assert not list(tmp_path.iterdir())


def test_every_study_has_a_limit():
    assert parse_study({"family": "xcube"}).precision == 0.02
    assert parse_study({"family": "xcube", "max_errors": 10}).precision == 0.02
    assert parse_study({"family": "xcube", "rates": 0, "max_errors": 10}).max_shots == 10**6
    assert parse_study({"family": "xcube", "rates": 0.1, "max_shots": 10}).max_errors == math.inf
    assert parse_study({"family": ["xcube", {"code": "toric2d", "rates": 0}]}).max_shots < 10**9


def test_a_family_limits_its_shots_by_size_within_the_studys_limit(tmp_path):
    family = {"code": "toric2d", "sizes": [5, 3, 4], "max_shots": [70, 9000, 3000], "basis": "X", "rates": 0.4}
    for limit, expected in (({"max_shots": 2000}, [2000, 2000, 70]), ({}, [9000, 3000, 70])):
        study = parse_study({"family": family, **limit})
        assert [row.shots for row in execute(study, tmp_path / "stats.csv", workers=1).stats] == expected
    assert comparison_study(study).budget == math.inf


def test_the_default_comparison_gives_every_family_the_same_decoders():
    study = comparison_study(parse_study(DEFAULT_COMPARISON))
    series = study_series(study)
    assert study.budget < 300
    assert [each.decoder.name for each in series] == ["qbp-bposd", "qbp-auto"] * 16
