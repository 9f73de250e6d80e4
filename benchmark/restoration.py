"""`restore` with no flag but --rician, against scikit-image's methods at their best strengths."""

import time
from collections.abc import Iterator
from functools import partial

import nibabel
import numpy as np
import product
from skies import Array
from skimage import color, data, restoration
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


def whole_head() -> Iterator[list[object]]:
    restored, run = ours(HEAD + RANDOM.normal(0, 10, HEAD.shape))
    yield ["181 x 217 x 181, noise of 10", psnr(restored, HEAD), run.seconds, run.megabytes]


if __name__ == "__main__":
    print(table(["dB", "ours", "seconds", "non-local means", "seconds", "total variation", "seconds"], denoising()))
    print(table(["dB on the hidden pixels", "ours", "seconds", "biharmonic", "seconds"], filling()))
    print(table(["head", "dB", "seconds", "peak MB"], whole_head()), end="")
