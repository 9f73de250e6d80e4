from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

ACTIVATION: np.dtype[np.void]
HIGH_PASS_KEY: str

def replace_file(path: str, write: Callable[[str], None], /) -> None: ...

class Options:
    def __setattr__(self, name: str, value: object) -> None: ...
    def start_from_noise(self) -> None: ...
    def give_dictionary(self, atoms: NDArray[Any]) -> None: ...

class Solution:
    def __init__(
        self,
        images: list[NDArray[Any]],
        options: Options,
        learns: bool,
        high_pass: float,
        start: NDArray[np.void],
        communicator: int | None,
        observer: Callable[[int, float, float, float, int], object],
        /,
    ) -> None: ...
    def summary(self) -> dict[str, Any]: ...
    def dictionary(self) -> NDArray[np.float32]: ...
    def activations(self, image: int, /) -> NDArray[np.void]: ...
    def reconstruction(self, image: int, doubles: bool, /) -> NDArray[Any]: ...
