from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

class Problem:
    def __init__(
        self,
        width: int,
        check_starts: npt.NDArray[np.int32],
        checks: npt.NDArray[np.int32],
        logical_starts: npt.NDArray[np.int32],
        logicals: npt.NDArray[np.int32],
        /,
    ) -> None: ...

class ClusterSearch:
    witness: list[int]
    def __init__(self, problem: Problem, orbits: Sequence[Sequence[int]], limit: int, /) -> None: ...
    def advance(self, work: int, /) -> bool: ...

class RandomSearch:
    witness: list[int]
    trials: int
    def __init__(self, problem: Problem, seed: int, /) -> None: ...
    def advance(self, work: int, /) -> None: ...

class DisjointConjugates:
    bound: int
    def __init__(self, problem: Problem, enough: int, /) -> None: ...
    def advance(self, work: int, /) -> bool: ...
