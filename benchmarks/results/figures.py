"""The study's figures. They tell series apart by shape and shade, so that they read in greyscale."""

from dataclasses import astuple

from matplotlib.lines import Line2D
from matplotlib.markers import CARETRIGHTBASE
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, PercentFormatter, ScalarFormatter

from benchmarks.results.overheads import OVERHEAD_NOISES, TARGETS, points
from benchmarks.results.statistics_by_code import AUTO, BICYCLE_CODE, MAIN_CODES, NOISES, TITLES, YARDSTICK
from qbp_stim.analysis.fits import ThresholdFit
from qbp_stim.report.curve_plots import decade_axis
from qbp_stim.report.style import COLOURS, FAINT, INK, MUTED, series_style, styled_figure
from qbp_stim.sampling.jobs import shot_rate

#: In inches: at 100 pixels to the inch, the width of a README.
WIDTH = 8.3
_BARS = {YARDSTICK: ("#b4cde8", -0.19), AUTO: ("#174a85", 0.19)}
_STATUS_MARKS = {"settled": "✓", "up": "↑", "down": "↓", "unchecked": "?"}
_HOLLOW = {"mfc": "white", "linestyle": "--"}
#: The fracton code is filled and solid; the others hollow and dashed.
_STYLES = {
    "xcube": {"marker": "o", "color": COLOURS[1], "markersize": 5},
    "toric2d": {"marker": "s", "color": COLOURS[0], "markersize": 5, **_HOLLOW},
    "toric3d": {"marker": "^", "color": COLOURS[2], "markersize": 5, **_HOLLOW},
    "toric4d": {"marker": "D", "color": COLOURS[3], "markersize": 5, **_HOLLOW},
    "hgp34": {"marker": "v", "color": COLOURS[6], "markersize": 5, **_HOLLOW},
    BICYCLE_CODE: {"marker": "*", "color": COLOURS[5], "markersize": 9, **_HOLLOW},
}


def thresholds_figure(thresholds):
    with styled_figure(WIDTH, 3.3) as figure:
        panels = figure.subplots(1, len(NOISES), sharey=True)
        for axes, noise in zip(panels, NOISES, strict=True):
            axes.set_title(f"{noise} noise", fontweight="bold")
            axes.axhspan(-0.5, 0.5, color=FAINT, alpha=0.6, linewidth=0, zorder=0)
            for decoder, (colour, shift) in _BARS.items():
                for code, entry in thresholds.entries(noise, decoder, MAIN_CODES).items():
                    _draw_threshold(axes, list(MAIN_CODES).index(code) + shift, entry, colour)
            axes.set_xlim(0, 1.08 * axes.get_xlim()[1])
            _percent_ticks(axes.xaxis)
            axes.grid(visible=False, axis="y")
            axes.tick_params(axis="y", length=0)
        panels[0].set_yticks(range(len(MAIN_CODES)), MAIN_CODES.values())
        panels[0].set_ylim(len(MAIN_CODES) - 0.5, -0.5)
        figure.supxlabel(
            "threshold of the weaker sector, from failures per shot, with its 95% interval\n"
            "✓ settled    ↑ ↓ drifting up or down with size    ? unchecked",
            fontsize=9.5,
        )
        keys = [Patch(color=colour, label=decoder) for decoder, (colour, _) in _BARS.items()]
        keys.append(Line2D([], [], color=INK, linestyle=":", marker="|", label="somewhere in this range"))
        figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), fontsize=9.5)
    return figure


def _percent_ticks(axis):
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(lambda rate, _: f"{100 * rate:.3g}%")


def _draw_threshold(axes, row, entry, colour):
    lower = entry.threshold
    if lower.low is None and lower.high is None:
        return
    length = lower.value or lower.low or 0
    axes.barh(row, length, 0.36, color=colour)
    if lower.value is not None:
        axes.errorbar(length, row, xerr=[[length - lower.low], [lower.high - length]], color=INK, capsize=2)
        mark = _STATUS_MARKS[lower.drift_direction or lower.status]
        axes.annotate(mark, (lower.high, row), (3, 0), textcoords="offset points", va="center", fontsize=8)
    elif lower.high is not None:
        axes.plot([length, lower.high], [row] * 2, color=INK, linestyle=":", marker="|", markersize=7)
    else:
        axes.plot(length, row, color=INK, marker=CARETRIGHTBASE, markersize=6)


def xcube_figure(thresholds):
    with styled_figure(WIDTH, 3.1) as figure:
        panels = figure.subplots(1, len(NOISES), sharey=True)
        sectors = [thresholds.entries(noise)["xcube"].sectors["X"] for noise in NOISES]
        sizes, keys = sorted({size for curves in sectors for size in curves.members}), {}
        for axes, noise, curves in zip(panels, NOISES, sectors, strict=True):
            axes.set_title(f"{noise} noise", fontweight="bold")
            for size in curves.members:
                rows = {row.json_metadata["p"]: row for row in curves.stats if row.json_metadata["L"] == size}
                intervals = [(p, *astuple(shot_rate(row))) for p, row in sorted(rows.items())]
                keys[size] = _draw_intervals(axes, intervals, label=f"L = {size:g}", **series_style(sizes.index(size)))
            _percent_ticks(axes.xaxis)
        panels[0].set(ylabel="failed shots", ylim=(0, 1.02))
        panels[0].yaxis.set_major_formatter(PercentFormatter(1))
        panels[1].set_xlabel("noise rate")
        figure.legend(handles=[keys[size] for size in sizes], loc="outside right center")
    return figure


def _draw_intervals(axes, intervals, **style):
    places, values = [each[0] for each in intervals], [each[1] for each in intervals]
    reaches = [[value - low for _, value, low, _ in intervals], [high - value for _, value, _, high in intervals]]
    return axes.errorbar(places, values, reaches, elinewidth=0.7, linewidth=1, **style)


def overhead_figure(overhead):
    with styled_figure(WIDTH, 4) as figure:
        panels = figure.subplots(1, len(OVERHEAD_NOISES), sharex=True, sharey=True)
        for axes, noise in zip(panels, OVERHEAD_NOISES, strict=True):
            axes.set_title(f"{noise} noise of 0.1%", fontweight="bold")
            axes.axhline(TARGETS[0], color=MUTED, linewidth=0.7)
            for code, measured in points(overhead, noise).items():
                _draw_overheads(axes, measured, _STYLES[code])
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axes.xaxis.set_major_formatter(ScalarFormatter())
            axes.xaxis.set_minor_locator(NullLocator())
            decade_axis(axes)
        panels[0].set_ylabel("error per logical qubit per round")
        figure.supxlabel("physical qubits per logical qubit, ancillas included", fontsize=9.5)
        keys = [Line2D([], [], label=TITLES[code], **style) for code, style in _STYLES.items()]
        keys.append(Line2D([], [], color=MUTED, marker="$↓$", markersize=8, linestyle="", label="upper limit"))
        figure.legend(handles=keys, loc="outside right center", handlelength=3)
    return figure


def _draw_overheads(axes, measured, style):
    seen = [each for each in measured if each.error.low]
    intervals = [(each.qubits_per_logical, each.error.value, each.error.low, each.error.high) for each in seen]
    _draw_intervals(axes, intervals, **style)
    for each in measured:
        if each not in seen:
            _draw_bound(axes, (each.qubits_per_logical, each.error.high), -15, style)


def _draw_bound(axes, place, rise, style):
    axes.plot(*place, **{**style, "linestyle": ""})
    arrow = {"arrowstyle": "<-", "color": style["color"], "shrinkA": 0, "shrinkB": 3, "linewidth": 0.8}
    axes.annotate("", place, (0, rise), textcoords="offset points", arrowprops=arrow)


def bias_figure(bias):
    with styled_figure(WIDTH, 3.1) as figure:
        axes, series = figure.subplots(), bias.by_bias()
        for (code, is_deformed), fits in series.items():
            style = _STYLES[code] | {"linestyle": "-", "mfc": "white" if is_deformed else None}
            fitted = {x: fit for x, fit in fits.items() if isinstance(fit, ThresholdFit)}
            intervals = [(x, fit.threshold, fit.low, fit.high) for x, fit in fitted.items()]
            _draw_intervals(axes, intervals, **style)
            axes.plot([], [], label=TITLES[code] + ", deformed" * is_deformed, **style)
            for x in fits.keys() - fitted.keys():
                _draw_bound(axes, (x, fits[x].better_at), 15, style)
        axes.plot([], [], color=MUTED, marker="$↑$", markersize=8, linestyle="", label="lower limit")
        axes.set(xscale="log", xlabel="bias towards Z", ylabel="threshold", ylim=(0, None))
        biases = list(series["xcube", False])
        axes.set_xticks(biases, [f"{each:g}" for each in biases])
        axes.set_ylim(top=1.1 * axes.get_ylim()[1])
        axes.xaxis.set_minor_locator(NullLocator())
        _percent_ticks(axes.yaxis)
        figure.legend(loc="outside right center", handlelength=3)
    return figure
