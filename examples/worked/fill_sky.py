"""Hides bad columns, a satellite's trail and scattered pixels of a Hubble image, and fills them from the rest."""

import numpy as np
from astropy.io import fits
from common import grey_sky, panels, psnr, run, save
from scipy.interpolate import griddata


def main() -> None:
    truth = grey_sky()
    y, x = np.indices(truth.shape)
    hidden = (x % 40 < 3) | (abs(y - 0.6 * x - 30) < 3) | (np.random.default_rng(0).random(truth.shape) < 0.3)
    sky = np.where(hidden, np.nan, truth)
    fits.writeto("sky.fits", sky, overwrite=True)

    seconds = run("restore sky.fits --strength 0 --reconstruction filled.fits")
    filled = fits.getdata("filled.fits")
    print(f"{hidden.mean():.0%} hidden. On those pixels:")
    print(f"itk-dicodile {psnr(filled[hidden], truth[hidden], 255):.2f} dB in {seconds:.1f} s")
    for method in ("nearest", "linear", "cubic"):
        guess = griddata(np.argwhere(~hidden), truth[~hidden], np.argwhere(hidden), method, np.nanmedian(sky))
        print(f"{method} interpolation {psnr(guess, truth[hidden], 255):.2f} dB")

    pictures = {"Original": truth, "With missing pixels": sky, "itk-dicodile restore": filled}
    save(panels({title: picture[40:200, 20:180] for title, picture in pictures.items()}, 0, 200), "fill_sky.png")


if __name__ == "__main__":
    main()
