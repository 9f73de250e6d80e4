"""Adds noise to part of a head MRI, and removes it with `restore` and with ITK's denoisers."""

import time
from collections.abc import Callable

import numpy as np
import SimpleITK as sitk
from common import panels, psnr, run, save

SCAN = "/usr/share/mricron/templates/ch2.nii.gz"
NOISE = 10

Denoiser = Callable[[sitk.Image, float], sitk.Image]
# Each is tried at several strengths, and judged at its best.
RIVALS: dict[str, tuple[Denoiser, tuple[float, ...]]] = {
    "DiscreteGaussian": (lambda image, variance: sitk.DiscreteGaussian(image, variance), (0.3, 0.45, 0.6, 0.9)),
    "Median": (lambda image, radius: sitk.Median(image, [int(radius)] * 3), (1, 2)),
    "Bilateral": (lambda image, spread: sitk.Bilateral(image, 0.9, spread), (20, 30, 45)),
    "CurvatureFlow": (lambda image, steps: sitk.CurvatureFlow(image, 0.0625, int(steps)), (3, 5, 8, 12)),
    "GradientAnisotropicDiffusion": (
        lambda image, steps: sitk.GradientAnisotropicDiffusion(image, 0.0625, 3, 1, int(steps)),
        (2, 3, 5, 8),
    ),
    "CurvatureAnisotropicDiffusion": (
        lambda image, steps: sitk.CurvatureAnisotropicDiffusion(image, 0.0625, 3, 1, int(steps)),
        (2, 3, 5, 8),
    ),
    "PatchBasedDenoising": (
        lambda image, steps: sitk.PatchBasedDenoising(image, 80.0, 1, int(steps), 50),
        (1,),
    ),
}


def main() -> None:
    scan = sitk.ReadImage(SCAN, sitk.sitkFloat32)[20:100, 60:140, 70:118]
    truth = sitk.GetArrayFromImage(scan)
    noisy = sitk.GetImageFromArray(truth + np.random.default_rng(0).normal(0, NOISE, truth.shape).astype("f4"))
    noisy.CopyInformation(scan)
    sitk.WriteImage(noisy, "noisy.nii")

    def score(image: sitk.Image) -> float:
        return psnr(sitk.GetArrayFromImage(image), truth, truth.max())

    seconds = run("restore noisy.nii --reconstruction denoised.nii")
    ours = sitk.ReadImage("denoised.nii")
    print(f"noisy: {score(noisy):.2f} dB\nitk-dicodile: {score(ours):.2f} dB in {seconds:.1f} s")

    best = {}
    for name, (denoise, strengths) in RIVALS.items():
        trials = []
        for strength in strengths:
            start = time.perf_counter()
            image = denoise(noisy, strength)
            trials.append((time.perf_counter() - start, strength, image))
        seconds, strength, best[name] = max(trials, key=lambda trial: score(trial[2]))
        print(f"{name} at {strength}: {score(best[name]):.2f} dB in {seconds:.1f} s", flush=True)

    rival = max(best.values(), key=score)
    shown = {
        f"{title}, {score(image):.1f} dB": image
        for title, image in (("Noisy", noisy), ("itk-dicodile restore", ours), ("ITK's best", rival))
    }
    pictures = {title: sitk.GetArrayFromImage(image)[20] for title, image in {"Original": scan, **shown}.items()}
    save(panels(pictures, 0, 130), "denoise_mri.png")


if __name__ == "__main__":
    main()
