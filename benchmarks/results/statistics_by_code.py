"""The study's statistics, sorted by code, noise and decoder."""

from qbp_stim.analysis.comparison import Entry
from qbp_stim.analysis.curves import group_curves
from qbp_stim.analysis.read_stats import read_stats

MAIN_CODES = {
    "xcube": "X-cube",
    "toric2d": "2D toric",
    "toric3d": "3D toric",
    "toric4d": "4D toric",
    "hgp34": "regular HGP",
}
OTHER_FRACTON_CODES = {
    "qbp:3,2,0:rep,rep,rep.T": "open X-cube",
    "qbp:3,2,0:reg34,reg34,reg34.T": "regular (3,2,0)",
    "qbp:4,2,0:ring": "(4,2,0)",
    "qbp:4,3,0:ring": "(4,3,0)",
}
BICYCLE_CODE = "lifted:2,1,0:12x6:x3+y+y2,x+x2+y3"
TITLES = MAIN_CODES | OTHER_FRACTON_CODES | {BICYCLE_CODE: "[[144,12,12]]"}
NOISES = ("capacity", "phenomenological", "circuit")
AUTO, YARDSTICK = "qbp-auto", "qbp-bposd"


class Statistics:
    """One part of the study: the curves in one stats.csv."""

    def __init__(self, folder):
        self.folder = folder
        self.curves = group_curves(read_stats([folder / "stats.csv"]))

    def entries(self, noise, decoder=AUTO, codes=TITLES):
        """By code, its sectors. Codes that were not run are left out."""
        entries = {}
        for code in codes:
            sectors = {
                each.identity["basis"]: each
                for each in self.curves
                if (each.identity["code"], each.identity["noise"], each.decoder) == (code, noise, decoder)
            }
            if sectors:
                entries[code] = Entry(decoder, next(iter(sectors.values())).identity, sectors)
        return entries

    def by_bias(self):
        """By code and whether it is deformed, the fit at each bias."""
        fits = {}
        for each in self.curves:
            bias = float(each.identity["noise"].partition("bias=")[2] or 0.5)
            fits.setdefault((each.identity["code"], "deform" in each.identity), {})[bias] = each.fit
        order = sorted(fits, key=lambda key: (list(TITLES).index(key[0]), key[1]))
        return {key: dict(sorted(fits[key].items())) for key in order}
