"""The study's files, its statistics and the pages drawn from them agree."""

import importlib
import json
import re
import tomllib
from collections import Counter
from itertools import product
from pathlib import Path

import pytest

import qbp_stim as qs
from qbp_stim.analysis.comparison import Overhead
from qbp_stim.analysis.families import curve_key
from qbp_stim.analysis.rates import Rate, binomial_rate
from qbp_stim.analysis.read_stats import read_stats
from qbp_stim.experiments.studies.run import execute
from qbp_stim.experiments.studies.series import study_series
from qbp_stim.experiments.studies.settings import parse_study, read_study
from qbp_stim.report.style import figure_bytes

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "benchmarks" / "results"
NUMBER = r"\d+(?:\.\d+)?"


def results_module(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT)
        return importlib.import_module(f"benchmarks.results.{name}")


redraw, overheads, names = map(results_module, ("redraw", "overheads", "statistics_by_code"))


@pytest.fixture(scope="module")
def parts():
    return redraw.read_parts(RESULTS)


@pytest.mark.parametrize("part", ["thresholds", "overhead", "bias"])
def test_the_statistics_hold_the_shots_that_the_files_ask_for_and_no_others(part):
    asked = Counter()
    for study in map(read_study, (RESULTS / part).glob("*.toml")):
        for sweep in study.sweeps:
            for noise, basis, decoder, size, p in product(
                sweep.noises, sweep.bases, sweep.decoders, sweep.sizes, sweep.rates
            ):
                task = sweep.family.name, noise, basis, decoder.name, size, p, study.seed, bool(sweep.deform)
                asked[task] = max(asked[task], sweep.max_shots[size])
    held = {}
    for row in read_stats([RESULTS / part / "stats.csv"]):
        code, noise, basis, size, p, seed = map(row.json_metadata.get, ("code", "noise", "basis", "L", "p", "seed"))
        held[code, noise, basis, row.decoder, size, p, seed, "deform" in row.json_metadata] = row.shots
    assert held == asked


def test_the_statistics_come_from_todays_circuits(parts):
    def key(decoder, identity):
        return curve_key(decoder, {**identity, "decoder_params": None})

    held = {key(each.decoder, each.identity): each.stats for each in parts[1].curves}
    for series in study_series(read_study(RESULTS / "overhead" / "circuit.toml")):
        series.resume(held[key(series.decoder.name, series.identity)])


def test_todays_decoders_give_the_answers_that_the_statistics_hold(parts):
    def version(parameters):
        # That of qbp-auto ends in PyMatching's, which may be later here.
        return parameters["version"].partition("/pymatching")[0]

    for curves in (curves for part in parts for curves in part.curves):
        identity = curves.identity
        held, today = version(identity["decoder_params"]), version(qs.decoder(curves.decoder).parameters)
        if held == today:
            continue
        # Between these versions only BP-OSD and Relay-BP differ, and only on errors that flip 8 detectors or more.
        assert (held, today) in [("2", "3"), ("2/2/2/2/1", "2/2/3/3/1")]
        picks = {row.json_metadata.get("picked", row.decoder) for row in curves.stats}
        if not all(pick.startswith("pymatching") or "detectors=correlated" in pick for pick in picks):
            assert identity["noise"] in ("capacity", "phenomenological")
            code = qs.code_family(identity["code"]).code(curves.stats[0].json_metadata["L"])
            assert {"X": code.hx, "Z": code.hz}[identity["basis"]].sum(axis=0).max() < 8


def test_a_study_file_sets_the_committed_tasks_again(parts, tmp_path):
    """The shots themselves depend on Stim's release and on the CPU, but the tasks that seed them do not."""
    settings = tomllib.loads((RESULTS / "bias" / "bias.toml").read_text(encoding="utf-8"))
    first = settings["family"][0]
    settings["family"] = [first | {"sizes": first["sizes"][0], "max_shots": 2}]
    held = [row.json_metadata for curves in parts[2].curves for row in curves.stats]
    rows = execute(parse_study(settings), tmp_path / "stats.csv", workers=1).stats
    assert len(rows) == len(first["rates"])
    for row in rows:
        assert any(row.json_metadata | {"decoder_params": each["decoder_params"]} == each for each in held)


def test_no_rare_event_estimate_is_tighter_than_sampling_as_the_page_says(parts):
    unseen = {
        json.dumps(overheads.rare_key(row)): row for each in parts[1].curves for row in each.stats if not row.errors
    }
    estimates = overheads.rare_estimates(parts[1]).done
    assert unseen.keys() == estimates.keys()
    for key, estimate in estimates.items():
        assert estimate is None or estimate[2] > binomial_rate(0, unseen[key].shots).high


def test_a_tight_rare_event_estimate_stands_in_for_sampling(parts, monkeypatch):
    monkeypatch.setattr(overheads.Ledger, "stored", lambda *_: [1.44e-8, 1e-8, 2e-8])
    (bicycle,) = overheads.points(parts[1], "circuit")[names.BICYCLE_CODE]
    assert bicycle.error.value == pytest.approx(2 * 1.44e-8 / (12 * 12), rel=1e-3)


def test_the_formulas_for_larger_sizes_hold_for_those_that_were_run(parts):
    for code, entry in parts[1].entries("circuit").items():
        sizes, distance, qubits = overheads.FAMILIES[code]
        for size, member in entry.members.items():
            assert size in sizes
            assert (distance(size), qubits(size)) == pytest.approx((member["d"], member["qubits"] / member["k"]))


def test_the_size_for_a_target_follows_the_measured_fall():
    def measured(*errors):
        rates = [Rate(error, 0.99 * error, 1.01 * error) for error in errors]
        return [
            Overhead(size=size, qubits_per_logical=0, error=rate, is_saturated=False)
            for size, rate in zip((3, 5, 7), rates, strict=False)
        ]

    assert overheads.need("toric2d", measured(5e-3, 5e-4, 5e-5), 1e-4) == overheads.Need(7, 7, 7, False)
    assert overheads.need("toric2d", measured(5e-3, 5e-4, 0), 1e-9) == overheads.Need(17, 17, 17, True)
    assert overheads.need("toric2d", measured(5e-3, 6e-3), 1e-6) is None
    assert overheads.need("toric2d", measured(5e-3), 1e-6) is None


def test_the_pages_hold_the_tables_that_the_statistics_give(parts):
    """Up to the last digit, which the fits' bootstrap may change on another platform."""
    for path, redrawn in redraw.redrawn_pages(*parts).items():
        written = path.read_text(encoding="utf-8")
        assert re.sub(NUMBER, "0", written) == re.sub(NUMBER, "0", redrawn)
        numbers = [[float(each) for each in re.findall(NUMBER, text)] for text in (written, redrawn)]
        assert numbers[0] == pytest.approx(numbers[1], rel=0.01)


def test_the_page_shows_every_figure(parts):
    page = (ROOT / "docs" / "methods" / "results.md").read_text(encoding="utf-8")
    for path, figure in redraw.redrawn_figures(*parts).items():
        assert f"../images/{path.name}" in page
        assert figure_bytes(figure, "svg")
        if path.stem in ("thresholds", "overhead"):
            texts = {text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text"))}
            assert texts >= set(names.MAIN_CODES.values())


@pytest.mark.parametrize("noise", names.NOISES)
def test_the_readmes_answer_follows_from_the_statistics(parts, noise):
    found = {code: entry.threshold for code, entry in parts[0].entries(noise).items()}
    assert found["toric3d"].high < found["xcube"].low
    assert found["xcube"].high < min(found[code].low for code in ("toric2d", "toric4d", "hgp34"))
    toric = parts[0].entries(noise)["toric2d"].sectors["X"].fit
    assert ((toric.limit_low or toric.low) < found["xcube"].high) == (noise == "phenomenological")


def test_the_readmes_first_screen_quotes_the_table(parts):
    opening = (ROOT / "README.md").read_text(encoding="utf-8").partition("##")[0]
    for code in ("xcube", "toric2d"):
        assert f"{parts[0].entries('circuit')[code].threshold.value:.2%}" in opening


@pytest.mark.parametrize(("basis", "least"), [("X", 0.05), ("Z", 0.11)])
def test_the_fork_decoder_keeps_x_cubes_capacity_thresholds_up(parts, basis, least):
    assert parts[0].entries("capacity")["xcube"].sectors[basis].fit.low > least


@pytest.mark.parametrize(("noise", "published"), [("capacity", 0.1031), ("phenomenological", 0.0293)])
def test_the_2d_toric_code_at_infinite_size_agrees_with_the_published_value(parts, noise, published):
    fit = parts[0].entries(noise)["toric2d"].sectors["X"].fit
    assert fit.limit_low < published < fit.limit_high
