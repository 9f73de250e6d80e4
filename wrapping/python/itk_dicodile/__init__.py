"""Detection, convolutional sparse coding and dictionary learning of NumPy arrays and ITK images."""

from ._arrays import Dictionary
from ._detect import Detection, detect
from ._files import read_dictionary, write_dictionary
from ._progress import Progress
from ._result import CodedImage, Result
from ._solve import encode, learn

__all__ = [
    "CodedImage",
    "Detection",
    "Dictionary",
    "Progress",
    "Result",
    "detect",
    "encode",
    "learn",
    "read_dictionary",
    "write_dictionary",
]
