"""Draws the candidates of a search, by name. A batch depends on the space, the seed and its own number alone."""

from itertools import islice

import numpy as np

from qbp_stim.codes.search.draw_lifted import lifted_names
from qbp_stim.codes.search.draw_plain import plain_names
from qbp_stim.codes.search.space import SearchSpace

#: The most candidates in a batch.
BATCH = 16


def draw_batch(space: SearchSpace, seed: int, number: int) -> list[str]:
    random = np.random.default_rng([seed, number])
    return list(islice((plain_names if space.inputs else lifted_names)(space, random), BATCH))
