import math

import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import _core
from ._arrays import Array


def _side_by_side(pictures: list[Array], axis: int) -> Array:
    size = np.max([picture.shape[:2] for picture in pictures], 0) + np.eye(2, dtype=int)[axis]
    margins = [((0, size[0] - len(picture)), (0, size[1] - picture.shape[1]), (0, 0)) for picture in pictures]
    joined = np.concatenate([np.pad(*pair, constant_values=np.nan) for pair in zip(pictures, margins)], axis)
    return np.delete(joined, -1, axis)


def _picture(atom: Array) -> Array:
    """From -1 to 1, with NaN between the slices."""
    atom = atom / (np.abs(atom).max() or 1)
    z, y, x = (side // 2 for side in atom.shape[:3])
    picture = _side_by_side([atom[z], atom[:, y], atom[:, :, x]], 1) if len(atom) > 1 else atom[0]
    channels = picture.shape[-1]
    return picture if channels == 3 else _side_by_side(np.split(picture, channels, -1), 0)


def plot_atoms(atoms: Array) -> Figure:
    signals = atoms.shape[1:3] == (1, 1)
    height, width = (1, 2) if signals else _picture(atoms[0]).shape[:2]
    columns = _core.mosaic_columns(len(atoms), width, height)
    rows = math.ceil(len(atoms) / columns)
    inches = 1.3 / math.sqrt(height * width) * (1.4 if width > 1.5 * height else 1)
    figure = pyplot.figure(figsize=(columns * width * inches, rows * (height * inches + 0.25)), layout="constrained")
    for number, atom in enumerate(atoms):
        axes = figure.add_subplot(rows, columns, number + 1, xticks=[], yticks=[])
        axes.set_title(str(number), fontsize="small", pad=2)
        if signals:
            axes.axhline(0, color="0.8")
            axes.plot(atom[0, 0])
        elif atom.shape[-1] == 3:
            picture = _picture(atom)
            lowest, highest = np.nanmin(picture), np.nanmax(picture)
            axes.imshow(np.nan_to_num((picture - lowest) / (highest - lowest or 1), nan=1))
        else:
            axes.imshow(_picture(atom)[..., 0], cmap="RdBu_r", vmin=-1, vmax=1)
    return figure


def plot_gallery(colours: Array) -> Figure:
    """One pixel of the figure for each of the picture's, so that its text stays sharp."""
    dpi = 100
    figure = pyplot.figure(figsize=(colours.shape[1] / dpi, colours.shape[0] / dpi), dpi=dpi)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.imshow(colours)
    axes.set_axis_off()
    return figure


def plot_costs(costs: list[float]) -> Figure:
    figure, axes = pyplot.subplots(figsize=(5, 3), layout="constrained")
    axes.plot(range(1, len(costs) + 1), costs, marker=".")
    axes.set(xlabel="iteration", ylabel="cost")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
