"""`detect` against sep and photutils, which are given the true PSF and settings tuned for each density."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import product
import sep
from astropy.io import fits
from astropy.modeling.fitting import LevMarLSQFitter
from photutils.detection import DAOStarFinder
from photutils.psf import ImagePSF, IterativePSFPhotometry, SourceGrouper
from scipy import ndimage
from scipy.spatial import KDTree
from skies import Array, Sky, moffat
from tables import table

# Places, fluxes and seconds.
Found = tuple[Array, Array, float]
FIELDS = {"crowded": (256, 40, 0.0), "crowded, width drifting 10%": (256, 40, 0.1), "sparse": (400, 500, 0.0)}
SEEDS = (31, 32, 33)


def detect(image: Array, variance: Array | None, threads: int) -> product.Run:
    flags: list[object] = ["--catalogue", product.WORK / "found.csv", "--threads", threads]
    fits.writeto(product.WORK / "sky.fits", image, overwrite=True)
    if variance is not None:
        fits.writeto(product.WORK / "variance.fits", variance, overwrite=True)
        flags += ["--variance", product.WORK / "variance.fits"]
    return product.measure("detect", product.WORK / "sky.fits", *flags)


def ours(sky: Sky, crowded: bool) -> Found:
    seconds = detect(sky.image, sky.variance, 1).seconds
    rows = np.genfromtxt(product.WORK / "found.csv", delimiter=",", names=True)
    return np.column_stack([rows["i"], rows["j"]]), rows["flux"], seconds


def without_background(sky: Sky, percentile: float, box: int) -> Array:
    """A low percentile, which crowding lifts less than it does the median."""
    coarse = ndimage.percentile_filter(ndimage.uniform_filter(sky.image, 3)[::2, ::2], percentile, box // 2)
    return np.asarray(sky.image - ndimage.zoom(ndimage.gaussian_filter(coarse, box / 8), 2, order=1), float)


def with_sep(sky: Sky, crowded: bool) -> Found:
    start = time.perf_counter()
    data = without_background(sky, 15, 16)
    sep.set_extract_pixstack(4 * data.size)
    sep.set_sub_object_limit(8192)
    kernel = None if crowded else 0.5 ** (np.mgrid[-2:3, -2:3] ** 2).sum(0)
    parting = {"minarea": 1, "deblend_nthresh": 64, "deblend_cont": 1e-6, "clean": crowded}
    rows = sep.extract(data, 2 if crowded else 5, var=sky.variance, filter_kernel=kernel, **parting)
    x, y, _ = sep.winpos(data, rows["x"], rows["y"], 0.6 if crowded else 0.8)
    share = sep.sum_circle(moffat(*np.mgrid[-5:6, -5:6]), [5], [5], 1.5, subpix=0)[0]
    fluxes = sep.sum_circle(data, x, y, 1.5, subpix=0)[0] / share
    kept = fluxes > (400 if crowded else 200)
    return np.column_stack([x, y])[kept], fluxes[kept], time.perf_counter() - start


def with_photutils(sky: Sky, crowded: bool) -> Found:
    start = time.perf_counter()
    threshold, width, apart, group, stamp = (2, 3, 1.5, 5.5, 3) if crowded else (3, 4, 2, 7, 7)
    noise = np.sqrt(ndimage.uniform_filter(sky.variance, 3))
    any_shape = {"sharpness_range": (-9, 9), "roundness_range": (-9, 9)}
    finder = DAOStarFinder(threshold * noise, width, min_separation=apart, **any_shape)

    def find_inside(data: Array, mask: Array | None = None) -> Any:
        if (rows := finder(data, mask=mask)) is None:
            return None
        off_centre = abs(np.array([rows["x_centroid"], rows["y_centroid"]]) + 0.5 - len(data) / 2)
        return rows[(off_centre < len(data) / 2).all(0)]

    psf = ImagePSF(moffat(*np.mgrid[-48:49, -48:49] / 4), oversampling=4)
    fitting = {"fitter": LevMarLSQFitter(), "fitter_maxiters": 400, "xy_bounds": 1, "aperture_radius": 1.5}
    photometry = IterativePSFPhotometry(
        psf, stamp, find_inside, grouper=SourceGrouper(group), maxiters=2, sub_shape=23, **fitting
    )
    with warnings.catch_warnings(action="ignore"):
        rows = photometry(without_background(sky, *((5, 32) if crowded else (40, 16))), error=np.sqrt(sky.variance))
    rows = rows[rows["flux_fit"] > (500 if crowded else 400)]
    rows.sort("flux_fit", reverse=True)
    places = np.column_stack([rows["x_fit"], rows["y_fit"]])
    fitted_twice = KDTree(places).query_pairs(2.5 if crowded else 1, output_type="ndarray")[:, 1]
    return (
        np.delete(places, fitted_twice, 0),
        np.delete(rows["flux_fit"].value, fitted_twice),
        time.perf_counter() - start,
    )


def against_peers() -> str:
    methods: dict[str, Callable[[Sky, bool], Found]] = {"ours": ours, "sep": with_sep, "photutils": with_photutils}
    rows = []
    for name, field in FIELDS.items():
        skies = [Sky.make(seed, *field) for seed in SEEDS]
        for method, find in methods.items():
            results = [(sky, find(sky, name != "sparse")) for sky in skies]
            figures = [[*sky.score(places, fluxes), seconds] for sky, (places, fluxes, seconds) in results]
            rows.append([name, method, *np.mean(figures, 0).tolist()])
    return table(["field", "method", "F1", "place, pixels", "flux, %", "seconds"], rows)


def large() -> str:
    """A sparse field, repeated."""
    tile = Sky.make(SEEDS[0], 1024, 500).image
    rows = []
    for side in (1024, 4096):
        run = detect(np.pad(tile, (0, side - len(tile)), "symmetric"), None, 2)
        rows.append([f"{side} x {side}", run.report["sources"], run.seconds, run.megabytes])
    return table(["frame", "sources", "seconds, 2 threads", "peak MB"], rows)


if __name__ == "__main__":
    print(against_peers(), large(), sep="\n", end="")
