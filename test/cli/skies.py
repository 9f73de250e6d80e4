"""Made frames, each with one trait of real ones. A maker returns the frame and the places of its sources, x first."""

import numpy as np
from scipy import ndimage

SIDE = 192
SKY = 200.0
Y, X = np.indices((SIDE, SIDE))


def moffat(x, y, fwhm=3.0):
    """It sums to 1."""
    core = fwhm**2 / (4 * (2 ** (1 / 3) - 1))
    return 2 / (np.pi * core) * (1 + (x**2 + y**2) / core) ** -3


def spread(random, count, apart=14, allowed=lambda x, y: True):
    places = []
    while len(places) < count:
        place = random.uniform(8, SIDE - 9, 2)
        if allowed(*place) and all(np.hypot(*(place - other)) > apart for other in places):
            places.append(place)
    return np.array(places)


def light_of(places, fluxes, profile=moffat):
    return sum(flux * profile(X - x, Y - y) for (x, y), flux in zip(places, fluxes))


def fluxes_of(places, faintest=1500, brightest=1e5):
    return np.geomspace(faintest, brightest, len(places))


def expose(random, light):
    return random.poisson(SKY + light) + random.normal(0, 5, X.shape)


def stars(random, count=60, **options):
    places = spread(random, count, **options)
    return light_of(places, fluxes_of(places)), places


def plain(random):
    light, places = stars(random)
    return expose(random, light), places


def dark_pixels(random):
    """Faint discs out of focus, and a tenth of the pixels low."""
    places = spread(random, 14, 26)
    frame = expose(random, light_of(places, [45] * 14, lambda x, y: 1 / (1 + (np.hypot(x, y) / 6) ** 8)))
    return frame - (random.random(X.shape) < 0.1) * random.uniform(50, 200, X.shape), places


def overscan(random):
    light, places = stars(random, allowed=lambda x, y: x > 30)
    return np.where(X < 20, random.normal(0, 5, X.shape), expose(random, light)), places


def amplifier_step(random):
    frame, places = plain(random)
    return frame + 45 * (X > 105), places


def padded(random):
    """A round footprint, outside which no row has a long run of zeros."""
    light, places = stars(random, 40, allowed=lambda x, y: np.hypot(x - 96, y - 96) < 100)
    return np.where(np.hypot(X - 96, Y - 96) > 112, 0, expose(random, light)), places


def nebula(random):
    places = spread(random, 25)
    clouds = sum(size**1.5 * ndimage.gaussian_filter(random.normal(size=X.shape), size) for size in (2, 4, 8, 16))
    return expose(random, light_of(places, fluxes_of(places, 1e4)) + 200 * np.exp(0.6 * clouds / clouds.std())), places


def cell(random):
    """Spots in a bright disc with a sharp rim."""
    places = spread(random, 20, allowed=lambda x, y: np.hypot(x - 96, y - 96) < 55)
    disc = ndimage.gaussian_filter(400.0 * (np.hypot(X - 96, Y - 96) < 65), 2)
    return expose(random, disc + light_of(places, fluxes_of(places, 3000, 8000))), places


def astigmatism(random):
    """Stars grow longer along x towards the right, and slant towards the bottom."""
    places = spread(random, 80, 12)
    light = 0
    for (x, y), flux in zip(places, fluxes_of(places, 5000)):
        longer, slant = 1.2 ** (x / SIDE - 0.5), 0.2 * (y / SIDE - 0.5)
        light = light + flux * moffat((X - x + slant * (Y - y)) / longer, (Y - y) * longer)
    return expose(random, light), places


def cosmic_rays(random):
    light, places = stars(random, 40)
    for x, y in spread(random, 100, 0, lambda x, y: np.hypot(*(places - (x, y)).T).min() > 10):
        along, turn = np.linspace(0, random.uniform(1, 6), 20), random.uniform(0, 2 * np.pi)
        at = (y + along * np.sin(turn)).astype(int), (x + along * np.cos(turn)).astype(int)
        np.add.at(light, at, random.uniform(25, 400))
    return expose(random, light), places


def doughnuts(random):
    places = spread(random, 14, 30)
    rings = light_of(places, fluxes_of(places, 100, 5000), lambda x, y: np.exp(-((np.hypot(x, y) - 7) ** 2) / 6))
    return expose(random, rings), places


def trails(random):
    places = spread(random, 25, 22)
    light = light_of(places, fluxes_of(places), lambda x, y: moffat((abs(x) - 7).clip(0), y))
    return expose(random, light), places


def few_photons(random):
    places = spread(random, 16, 20)
    return random.poisson(0.02 + light_of(places, fluxes_of(places, 20, 200))), places


def difference(random):
    """More sources have faded than brightened. The latter are wanted."""
    places = random.permutation(spread(random, 35, 22))
    light = light_of(places[:15], fluxes_of(places[:15])) - light_of(places[15:], fluxes_of(places[15:]))
    return expose(random, 0) + light, places[:15]


MAKERS = [
    *(plain, dark_pixels, overscan, amplifier_step, padded, nebula, cell, astigmatism),
    *(cosmic_rays, doughnuts, trails, few_photons, difference),
]
