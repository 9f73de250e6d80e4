"""`restore` with no flag but --rician, against scikit-image's methods at their best strengths."""

import time
from collections.abc import Iterator
from functools import partial

import nibabel
import numpy as np
import product
from scipy import ndimage
from skies import Array
from skimage import color, data, filters, restoration, transform
from tables import table

HEAD = np.asarray(nibabel.load("/usr/share/mricron/templates/ch2.nii.gz").dataobj, float).T
PICTURES = {
    "brain": HEAD[70:118, 60:124, 20:84],
    "scalp": HEAD[100:148, 120:184, 10:74],
    "camera": data.camera()[64:320, 128:384].astype(float),
    "tissue": 255 * color.rgb2gray(data.immunohistochemistry())[:256, :256],
}
RANDOM = np.random.default_rng(1)


def psnr(estimate: Array, truth: Array, judged: Array | bool = True) -> float:
    peak = 255 if truth.ndim == 2 else truth.max()
    return float(10 * np.log10(peak**2 / np.mean((estimate - truth) ** 2, where=judged)))


def ours(given: Array, *flags: str) -> tuple[Array, product.Run]:
    np.save(product.WORK / "given.npy", given.astype("f4"))
    output = product.WORK / "restored.npy"
    run = product.measure("restore", product.WORK / "given.npy", "--reconstruction", output, "--threads", 2, *flags)
    return np.load(output), run


def denoising() -> Iterator[list[object]]:
    for name, sigma in (("brain", 10), ("brain", 20), ("scalp", 15), ("camera", 20), ("tissue", 20)):
        truth, rician = PICTURES[name], name == "scalp"
        noisy = truth + RANDOM.normal(0, sigma, truth.shape)
        noisy = np.hypot(noisy, RANDOM.normal(0, sigma, truth.shape)) if rician else noisy
        restored, run = ours(noisy, *["--rician"] * rician)
        row: list[object] = [f"{name}, {'Rician ' * rician}noise of {sigma}", psnr(restored, truth), run.seconds]
        means = partial(restoration.denoise_nl_means, noisy, 9 - 2 * truth.ndim, 11 - 2 * truth.ndim, sigma=sigma)
        for method in (means, partial(restoration.denoise_tv_chambolle, noisy)):
            trials = []
            for factor in (0.3, 0.45, 0.6, 0.8, 1.1):
                start = time.perf_counter()
                estimate = method(factor * sigma)
                estimate = np.sqrt(np.maximum(estimate**2 - 2 * sigma**2, 0)) if rician else estimate
                trials.append((psnr(estimate, truth), time.perf_counter() - start))
            row += max(trials)
        yield row


def photon_noise(truth: Array) -> tuple[Array, Array]:
    """20 photons in the brightest parts, through a camera with a gain, an offset and read noise."""
    photons = 20 * truth / truth.max()
    return 100 + 8 * photons, 100 + 8 * RANDOM.poisson(photons) + RANDOM.normal(0, 3, truth.shape)


def head_in_ct() -> Array:
    """In Hounsfield units above air: a slice of the brain at the faint contrast of CT, within a skull and a scalp."""
    brain = nibabel.load("/usr/share/mricron/templates/ch2bet.nii.gz").dataobj[..., 90].T > 0
    depth = ndimage.distance_transform_edt(~ndimage.binary_fill_holes(ndimage.binary_closing(brain, iterations=5)))
    tissues = np.select([depth == 0, depth < 7, depth < 13], [1010 + 0.3 * HEAD[90], 2200, 1040], 0)
    return np.asarray(ndimage.gaussian_filter(tissues, 0.6))


def ct_noise(truth: Array) -> tuple[Array, Array]:
    """20 000 photons on each ray, back-projected under Hann's window."""
    per_unit, angles = 2e-5, np.linspace(0, 180, 360, endpoint=False)
    truth = np.pad(truth, [((256 - side) // 2, (257 - side) // 2) for side in truth.shape])
    rays = transform.radon(truth * per_unit, angles)
    errors = -np.log(np.maximum(RANDOM.poisson(2e4 * np.exp(-rays)), 1) / 2e4) - rays
    middle = np.s_[40:216, 40:216]
    return truth[middle], (truth + transform.iradon(errors, angles, filter_name="hann") / per_unit)[middle]


def mri_noise(truth: Array) -> tuple[Array, Array]:
    """Each slice acquires 5/8 of its frequencies along both axes, and the rest are zero."""
    kept = np.outer(*(abs(np.fft.fftfreq(side)) < 5 / 16 for side in truth.shape[1:]))
    noisy = truth + RANDOM.normal(0, 14, truth.shape) + 1j * RANDOM.normal(0, 14, truth.shape)
    clean, given = (abs(np.fft.ifft2(np.fft.fft2(slices) * kept)) for slices in (truth, noisy))
    return clean, given


def instruments() -> Iterator[list[object]]:
    """The dB gained over the noisy image. The peers get the best of their settings, judged against the truth."""
    jobs = {
        "camera, photons": (photon_noise(PICTURES["camera"]), []),
        "head, CT": (ct_noise(head_in_ct()), []),
        "brain, MRI with correlated noise": (mri_noise(PICTURES["brain"]), ["--rician"]),
    }
    for name, ((truth, noisy), flags) in jobs.items():
        sigma, start = np.std(noisy - truth), psnr(noisy, truth)
        restored, run = ours(noisy, *flags)
        means = partial(restoration.denoise_nl_means, noisy, 9 - 2 * truth.ndim, 11 - 2 * truth.ndim, sigma=sigma)
        blur = partial(filters.gaussian, noisy, channel_axis=None)
        peers = [(means, sigma), (partial(restoration.denoise_tv_chambolle, noisy), sigma), (blur, 1.0)]
        best = [max(psnr(peer(f * unit), truth) for f in (0.3, 0.45, 0.7, 1, 1.5, 2.2)) for peer, unit in peers]
        yield [name, psnr(restored, truth) - start, run.seconds, *(value - start for value in best)]


def filling() -> Iterator[list[object]]:
    for name in ("camera", "tissue"):
        truth = PICTURES[name]
        squares = np.asarray((abs(np.indices(truth.shape) % 20 - 9.5) < 3).all(0))
        for damage, hidden in (("half of the pixels", RANDOM.random(truth.shape) < 0.5), ("holes of 6 x 6", squares)):
            restored, run = ours(np.where(hidden, np.nan, truth))
            start = time.perf_counter()
            smooth = restoration.inpaint_biharmonic(np.where(hidden, 0, truth), hidden)
            seconds = time.perf_counter() - start
            yield [
                f"{name}, {damage}",
                psnr(restored, truth, hidden),
                run.seconds,
                psnr(smooth, truth, hidden),
                seconds,
            ]


def series() -> Iterator[list[object]]:
    """31 volumes whose contrast changes smoothly with the anatomy's brightness, as those of a diffusion scan do."""
    anatomy = transform.downscale_local_mean(PICTURES["brain"], 2)[:12, ..., None]
    truth = anatomy * np.exp(-RANDOM.uniform(0, 1, 31) * (1 + np.cos(anatomy / 25 + RANDOM.uniform(0, 6, 31))) / 2)
    noisy = np.hypot(truth + RANDOM.normal(0, 8, truth.shape), RANDOM.normal(0, 8, truth.shape))
    restored, run = ours(np.moveaxis(noisy, -1, 0), "--rician", "--as-channels")
    score = psnr(np.moveaxis(restored, 0, -1), truth)
    yield ["32 x 32 x 12 x 31, Rician noise of 8", score, run.seconds, run.megabytes]


def whole_head() -> Iterator[list[object]]:
    restored, run = ours(HEAD + RANDOM.normal(0, 10, HEAD.shape))
    yield ["181 x 217 x 181, noise of 10", psnr(restored, HEAD), run.seconds, run.megabytes]


if __name__ == "__main__":
    print(table(["dB", "ours", "seconds", "non-local means", "seconds", "total variation", "seconds"], denoising()))
    print(table(["dB gained", "ours", "seconds", "non-local means", "total variation", "blur"], instruments()))
    print(table(["dB on the hidden pixels", "ours", "seconds", "biharmonic", "seconds"], filling()))
    print(table(["scan", "dB", "seconds", "peak MB"], [*whole_head(), *series()]), end="")
