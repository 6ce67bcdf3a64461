"""Rewrites the study's tables and figures in the README and docs/methods/results.md from its statistics.

Usage: python -m benchmarks.results.redraw [FOLDER], where FOLDER holds thresholds/, overhead/ and bias/; by default,
the committed ones.
"""

import sys
from pathlib import Path

from benchmarks.results.figures import bias_figure, overhead_figure, thresholds_figure, xcube_figure
from benchmarks.results.statistics_by_code import Statistics
from benchmarks.results.tables import page_tables, readme_tables
from qbp_stim.report.style import figure_bytes
from qbp_stim.support.files import write_file
from qbp_stim.support.text import read_text

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def read_parts(folder):
    return [Statistics(Path(folder, part)) for part in ("thresholds", "overhead", "bias")]


def redrawn_pages(thresholds, overhead, bias):
    """The new text of each page."""
    tables = {
        "README.md": readme_tables(thresholds),
        "docs/methods/results.md": page_tables(thresholds, overhead, bias),
    }
    return {ROOT / name: _filled(read_text(ROOT / name), own) for name, own in tables.items()}


def _filled(text, tables):
    for name, table in tables.items():
        mark = f"<!-- table: {name} -->\n"
        before, rest = text.split(mark)
        text = f"{before}{mark}\n{table}\n\n{rest[rest.index('<!-- end -->') :]}"
    return text


def redrawn_figures(thresholds, overhead, bias):
    figures = {
        "thresholds": thresholds_figure(thresholds),
        "xcube-curves": xcube_figure(thresholds),
        "overhead": overhead_figure(overhead),
        "bias": bias_figure(bias),
    }
    return {ROOT / "docs" / "images" / f"{name}.svg": figure for name, figure in figures.items()}


def main(folder=HERE):
    parts = read_parts(folder)
    files = redrawn_pages(*parts)
    files |= {path: figure_bytes(figure, "svg") for path, figure in redrawn_figures(*parts).items()}
    for path, content in files.items():
        write_file(path, content)
        print(path.relative_to(ROOT))


if __name__ == "__main__":
    main(*sys.argv[1:])
