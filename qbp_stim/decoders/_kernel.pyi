import numpy as np
import numpy.typing as npt

def instruction_sets() -> list[str]: ...

class Settings:
    def __init__(
        self,
        *,
        iterations: int,
        legs: int = 1,
        solutions: int = 1,
        least_memory: float = 0.0,
        most_memory: float = 0.0,
        osd_order: int,
        osd_depth: float,
    ) -> None: ...

class Kernel:
    def __init__(
        self,
        check_count: int,
        check_starts: npt.NDArray[np.uint32],
        checks: npt.NDArray[np.uint32],
        output_count: int,
        effect_starts: npt.NDArray[np.uint32],
        effects: npt.NDArray[np.uint32],
        probabilities: npt.NDArray[np.float64],
        scaling: npt.NDArray[np.float64],
        settings: Settings,
        instruction_set: str,
        /,
    ) -> None: ...
    def decode(
        self, events: npt.NDArray[np.uint8], outputs: npt.NDArray[np.uint8], statuses: npt.NDArray[np.uint8]
    ) -> None: ...
