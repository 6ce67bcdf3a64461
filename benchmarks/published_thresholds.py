"""Finds three thresholds of the 2D toric code, with no range given, and sets them beside the published values."""

import tempfile
from pathlib import Path

import qbp_stim as qs

#: Finite sizes and the details of a decoder move a crossing by a few percent of its value.
TOLERANCE = 0.05
CASES = [
    ("capacity", "qbp-bposd", [9, 13, 17], 0.099, "arXiv:2005.07016"),
    ("capacity", "pymatching", [12, 18, 24], 0.1031, "quant-ph/0207088"),
    ("phenomenological", "pymatching", [8, 12, 16], 0.0293, "quant-ph/0207088"),
]


def main():
    for noise, decoder, sizes, published, source in CASES:
        study = {"family": "toric2d", "sizes": sizes, "noise": noise, "basis": "Z", "decoder": decoder}
        with tempfile.TemporaryDirectory() as folder:
            fit = qs.fit_threshold(qs.run_study({**study, "precision": 0.015}, Path(folder, "stats.csv")))
        verdict = "met" if abs(fit.threshold / published - 1) <= TOLERANCE else "MISSED"
        print(
            f"{noise}, {decoder}, L = {sizes}: {fit.threshold:.2%} [{fit.low:.2%}, {fit.high:.2%}]; "
            f"published {published:.2%} ({source}); within {TOLERANCE:.0%}: {verdict}",
            flush=True,
        )


if __name__ == "__main__":
    main()
