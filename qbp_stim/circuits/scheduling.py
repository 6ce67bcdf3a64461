"""The named schedules."""

import numpy as np

from qbp_stim.algebra.validation import require_choice
from qbp_stim.circuits.colouring import colour_edges
from qbp_stim.circuits.schedule import Schedule, edges, schedule_from_layers
from qbp_stim.codes.css import CSSCode

SCHEDULE_NAMES = ("interleaved", "sequential")
DEFAULT_SCHEDULE = "interleaved"


def find_schedule(code: CSSCode, name: str = DEFAULT_SCHEDULE) -> Schedule:
    require_choice(name, "schedule", SCHEDULE_NAMES)
    x, z = (colour_edges(*(ends.tolist() for ends in edges(checks))) for checks in (code.hx, code.hz))
    return schedule_from_layers(code, np.r_[x, np.array(z) + max(x, default=-1) + 1].astype(np.int64))
