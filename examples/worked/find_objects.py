"""Plants stars, saturated stars and galaxies on a flat-fielded frame with an overscan, and lists each once."""

import numpy as np
from astropy.io import fits
from astropy.table import Table
from common import Array, panels, run, save
from scipy import ndimage

SIDE = 256
OVERSCAN = 16
SATURATED, EXTENDED = 16, 32
# Each galaxy's x, y, scale length and flux.
GALAXIES = ((80, 175, 6, 8e5), (190, 70, 4, 2e5), (150, 215, 2, 4e4), (60, 50, 1.5, 2e4))


def plant() -> Array:
    random = np.random.default_rng(0)
    y, x = np.indices((SIDE, SIDE))
    light = np.full((SIDE, SIDE), 200.0)
    places = [*random.uniform(OVERSCAN + 4, SIDE - 4, (80, 2)), (205, 160), (125, 100)]
    for (column, row), flux in zip(places, [*np.geomspace(1e3, 1e5, 80), 3e6, 8e6]):
        light += flux * 2 / (9 * np.pi) * (1 + ((y - row) ** 2 + (x - column) ** 2) / 9) ** -3
    for column, row, length, flux in GALAXIES:
        disc = ndimage.gaussian_filter(np.exp(-np.hypot(x - column, 1.6 * (y - row) + (x - column) / 2) / length), 1.3)
        light += flux * disc / disc.sum()
    flat = random.normal(1, 0.01, light.shape)
    frame = np.minimum(random.poisson(light * flat), 6e4) / flat
    return np.where(x < OVERSCAN, random.normal(0, 5, frame.shape), frame).astype("f4")


def main() -> None:
    image = plant()
    fits.writeto("sky.fits", image, overwrite=True)
    run("detect sky.fits --catalogue objects.fits --residual rest.fits")
    table = Table.read("objects.fits")
    saturated, extended = table["flags"] & SATURATED > 0, table["flags"] & EXTENDED > 0
    table[saturated | extended]["i", "j", "flux", "size", "flags"].pprint()

    marked = "Saturated (cyan), extended (red)"
    pictures = {"Image": image, marked: image, "Residual": 250 + fits.getdata("rest.fits")}
    figure = panels({title: np.arcsinh(picture / 100 - 2) for title, picture in pictures.items()}, -0.5, 4)
    for rows, colour, size in ((~saturated & ~extended, "lime", 5), (saturated, "cyan", 14), (extended, "red", 14)):
        x, y = table["i"][rows], table["j"][rows]
        figure.axes[1].plot(x, y, "o", color=colour, fillstyle="none", mew=0.7, ms=size, scalex=False, scaley=False)
    save(figure, "find_objects.png")


if __name__ == "__main__":
    main()
