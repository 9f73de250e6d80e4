"""Images with planted sources, by closed forms, and the match of a catalogue against them. Places are x first."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist


def gaussian(*offsets, sigma=1.3):
    return np.exp(-sum(offset**2 for offset in offsets) / (2 * sigma**2)) / (2 * np.pi * sigma**2) ** (len(offsets) / 2)


def lopsided(x, y):
    """A slanted core with a lobe on one side, like no named profile. It sums to 1."""
    return 0.75 * gaussian(x + 0.3 * y, y, sigma=1.2) + 0.25 * gaussian(x - 2, y - 1, sigma=1.5)


def scatter(random, shape, step):
    """One place in each cell of a grid, so that none is close to another."""
    cells = np.stack(np.meshgrid(*[np.arange(step / 2, side - step / 2 + 1, step) for side in shape[::-1]]), -1)
    cells = cells.reshape(-1, len(shape))
    return cells + random.uniform(-step / 5, step / 5, cells.shape)


def light_of(shape, places, fluxes, profile=gaussian):
    light = np.zeros(shape)
    for place, flux in zip(places, fluxes):
        near = tuple(slice(max(int(at) - 10, 0), min(int(at) + 12, side)) for at, side in zip(place[::-1], shape))
        light[near] += flux * profile(*(index - at for index, at in zip(np.mgrid[near][::-1], place)))
    return light


def star_field(seed=0, shape=(128, 160), profile=gaussian, step=16):
    """The image, with noise of 1 on an uneven background, and the places and fluxes."""
    random = np.random.default_rng(seed)
    places = scatter(random, shape, step)
    fluxes = 4 ** (len(shape) - 2) * 80 * 20 ** random.random(len(places))
    sky = 500 + 8 * np.sin(np.indices(shape).sum(0) / 60)
    return sky + light_of(shape, places, fluxes, profile) + random.normal(size=shape), places, fluxes


def places_in(catalogue):
    return np.column_stack([catalogue[name] for name in "ijk" if name in catalogue.dtype.names])


def match(places, catalogue, radius=1.0):
    """The indices of the one-to-one pairs within a radius."""
    distances = cdist(places, places_in(catalogue))
    planted, found = linear_sum_assignment(np.where(distances < radius, distances, 1e6))
    near = distances[planted, found] < radius
    return planted[near], found[near]
