"""The tables of docs/methods/results.md and the README, by the name of the place that each fills."""

from math import ceil, floor

from benchmarks.results.overheads import FAMILIES, OVERHEAD_NOISES, TARGETS, flips_and_failures, need, points
from benchmarks.results.statistics_by_code import AUTO, MAIN_CODES, NOISES, OTHER_FRACTON_CODES, TITLES, YARDSTICK
from qbp_stim.analysis.fits import ThresholdFit, rounded_limit
from qbp_stim.analysis.rates import estimate, round_up
from qbp_stim.report import wording
from qbp_stim.report.tables import markdown_table

#: By code, noise and decoder. The letters are the page's notes on the sources.
PUBLISHED = {
    ("xcube", "capacity", AUTO): "X 7.5%, optimal (a)",
    ("xcube", "capacity", YARDSTICK): "X 3.2%, Z 9.73% (b)",
    ("toric2d", "capacity", AUTO): "10.31% (c)",
    ("toric2d", "capacity", YARDSTICK): "9.9% (d)",
    ("toric3d", "capacity", AUTO): "X 3% (e)",
    ("toric4d", "capacity", AUTO): "11.0%, optimal (f)",
    ("hgp34", "capacity", AUTO): "about 7% (g)",
    ("toric2d", "phenomenological", AUTO): "2.93% (c)",
}


def page_tables(thresholds, overhead, bias):
    return {
        "thresholds": _thresholds(thresholds),
        "other-fractons": _other_fractons(thresholds),
        "overhead": _overheads(overhead),
        "bias": _bias(bias),
    }


def readme_tables(thresholds):
    columns = [thresholds.entries(noise) for noise in NOISES]
    rows = [[title, *(_headline(each[code]) for each in columns)] for code, title in MAIN_CODES.items()]
    return {"headline": markdown_table(["Threshold with qbp-auto", *NOISES], rows)}


def _words(parts):
    return " ".join(parts).strip()


def _headline(entry):
    words = _words(wording.threshold_words(entry))
    return f"{words}; limit {wording.limit_words(entry)}" if entry.threshold.limit_low else words


def _thresholds(thresholds):
    rows = [
        [
            f"{title}, {noise}" if decoder == AUTO else "",
            decoder,
            *_sectors(thresholds.entries(noise, decoder)[code]),
            PUBLISHED.get((code, noise, decoder), ""),
        ]
        for noise in NOISES
        for code, title in MAIN_CODES.items()
        for decoder in (AUTO, YARDSTICK)
    ]
    return markdown_table(["Code, noise", "Decoder", *_SECTOR_HEADER, "Published"], rows)


_SECTOR_HEADER = ("Sizes (X; Z)", "X sector", "Z sector", "Last pair to cross, X", "Infinite size (X; Z)")


def _sectors(entry):
    fits = [entry.sectors[basis].fit for basis in "XZ"]
    limits = [rounded_limit(fit.limit_low, fit.limit_high) if isinstance(fit, ThresholdFit) else "none" for fit in fits]
    words = [_words(wording.fit_words(fit)) for fit in fits]
    return [wording.fitted_sizes(entry), *words, _last_pair(fits[0]), "; ".join(limits)]


def _last_pair(fit):
    if not (isinstance(fit, ThresholdFit) and fit.pair_crossings):
        return "none"
    pair = fit.pair_crossings[-1]
    return f"{wording.sizes(pair.sizes)}: {_words(estimate(pair.rate, pair.low, pair.high, resolution=1e-3))}"


def _other_fractons(thresholds):
    rows = [
        [f"{TITLES[code]}, {noise}", *_sectors(entry)]
        for noise in NOISES
        for code, entry in thresholds.entries(noise, codes=OTHER_FRACTON_CODES).items()
    ]
    return markdown_table(["Code, noise", *_SECTOR_HEADER], rows)


def _overheads(overhead):
    rows = []
    for noise in OVERHEAD_NOISES:
        entries = overhead.entries(noise)
        for code, measured in points(overhead, noise).items():
            largest = measured[-1]
            rows.append(
                [
                    f"{TITLES[code]}, {noise}",
                    wording.parameters(entries[code].members[largest.size]),
                    _error_words(largest.error),
                    *(_need_words(code, measured, target) for target in TARGETS),
                    "{:,} in {:,}".format(*flips_and_failures(entries[code])),
                ]
            )
    needs = [f"Qubits for {_scientific(target)[1]}" for target in TARGETS]
    return markdown_table(["Code, noise", "Largest run", "Its error", *needs, "Flips in failures"], rows)


def _need_words(code, measured, target):
    qubits = FAMILIES[code][2]
    enough = next((point for point in measured if point.error.high <= target), None)
    found = need(code, measured, target)
    if found is None or (enough and enough.size < found.size):
        return f"at most {enough.qubits_per_logical:,.0f}" if enough else "not shown"
    low, high = qubits(found.low), qubits(found.high)
    interval = f" [{low:,.0f}, {high:,.0f}]" * (low < high)
    return f"{qubits(found.size):,.0f}{interval} at size {found.size}" + " †" * found.is_extrapolated


def _error_words(error):
    """With one power of ten for a value and its interval, which is rounded outwards."""
    if not error.low:
        return "< {} × {}".format(*_scientific(round_up(error.high, 2))[:2])
    digits, power, scale = _scientific(error.value)
    return f"{digits} [{floor(10 * (error.low / scale)) / 10}, {ceil(10 * (error.high / scale)) / 10}] × {power}"


def _scientific(value):
    """Two digits, their power of ten in words, and that power as a number."""
    digits, exponent = f"{value:.1e}".split("e")
    return digits, wording.power_of_ten(int(exponent)), 10 ** int(exponent)


def _bias(bias):
    series = bias.by_bias()
    biases = sorted({each for fits in series.values() for each in fits})
    rows = [
        [
            TITLES[code] + ", deformed" * is_deformed,
            *(_words(wording.fit_words(fits[each])) if each in fits else "as above" for each in biases),
        ]
        for (code, is_deformed), fits in series.items()
    ]
    return markdown_table(["Code", *(f"bias {each:g}" for each in biases)], rows)
