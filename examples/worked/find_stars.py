"""Plants a crowded field of stars over an uneven background, and lists them with a profile learned from the image."""

import numpy as np
from astropy.io import fits
from astropy.table import Table
from common import Array, panels, run, save
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

SIDE = 256
STARS = 1200


def plant() -> tuple[Array, Array, Array]:
    """The image in photons, and each star's place, x first, and flux."""
    random = np.random.default_rng(0)
    y, x = np.indices((SIDE, SIDE))
    light = 200 + 40 * np.sin(x / 60) * np.cos(y / 45)
    places = random.uniform(0, SIDE - 1, (STARS, 2))
    fluxes = 500 * random.uniform(0.04, 1, STARS) ** -2
    for (column, row), flux in zip(places, fluxes):
        light += flux * 2 / (9 * np.pi) * (1 + ((y - row) ** 2 + (x - column) ** 2) / 9) ** -3
    return random.poisson(light).astype("f4"), places, fluxes


def main() -> None:
    image, places, fluxes = plant()
    fits.writeto("sky.fits", image, overwrite=True)
    seconds = run("detect sky.fits --catalogue stars.fits --residual rest.fits")
    table = Table.read("stars.fits")
    found = np.column_stack([table["i"], table["j"]])
    apart = cdist(places, found)
    stars, rows = linear_sum_assignment(np.where(apart < 1, apart, 1e6))
    stars, rows = stars[apart[stars, rows] < 1], rows[apart[stars, rows] < 1]
    print(f"precision {len(rows) / len(found):.3f}, recall {len(stars) / STARS:.3f}, {seconds:.1f} s")
    print(f"median error of the fluxes: {np.median(abs(table['flux'][rows] / fluxes[stars] - 1)):.1%}")

    pictures = {"Image": image, "Found (green), missed (red)": image, "Residual": 250 + fits.getdata("rest.fits")}
    figure = panels({title: np.arcsinh(picture[:90, :90] / 100 - 2) for title, picture in pictures.items()}, -0.5, 4)
    for points, colour in ((found, "lime"), (np.delete(places, stars, 0), "red")):
        figure.axes[1].plot(*points.T, "o", color=colour, fillstyle="none", mew=0.7, scalex=False, scaley=False)
    save(figure, "find_stars.png")


if __name__ == "__main__":
    main()
