"""Detection, restoration, convolutional sparse coding and dictionary learning of signals, images and volumes."""

from importlib.metadata import version as _version

from ._arrays import Dictionary
from ._detect import Detection, detect
from ._files import read_dictionary, write_dictionary
from ._progress import Progress
from ._restore import Restoration, restore
from ._result import CodedImage, Result
from ._solve import encode, learn

__version__ = _version("itk-dicodile")
__all__ = [
    "CodedImage",
    "Detection",
    "Dictionary",
    "Progress",
    "Restoration",
    "Result",
    "detect",
    "encode",
    "learn",
    "read_dictionary",
    "restore",
    "write_dictionary",
]
