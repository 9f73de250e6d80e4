"""Ranks read their own parts of each format."""

import numpy as np
import tifffile
from harness import ranks
from scipy.io import wavfile
from test_arrays import mrc
from test_dicom import PLANE, DicomFileTest, at

VALUES = np.random.default_rng(1).integers(0, 999, (9, 40, 50)).astype("u2")


class RegionTest(DicomFileTest):
    def test_each_format(self):
        tifffile.imwrite(self.folder / "tiles.tif", VALUES, tile=(16, 16), compression="zlib")
        tifffile.imwrite(self.folder / "bare.tif", VALUES, imagej=True, truncate=True, metadata={"axes": "ZYX"})
        tifffile.imwrite(self.folder / "flipped.tif", VALUES[0, ::-1], rowsperstrip=7, extratags=[(274, "H", 1, 4)])
        np.save(self.folder / "a.npy", np.asfortranarray(VALUES))
        (self.folder / "a.mrc").write_bytes(mrc(VALUES, 6, size=VALUES.shape[::-1]))
        wavfile.write(self.folder / "a.wav", 8000, VALUES.reshape(-1, 2).astype("i2"))
        for level, pixels in enumerate(VALUES):
            self.save(f"scan/{level}", self.dataset(pixels, **PLANE, **at(level)))
        others = {"flipped.tif": VALUES[0], "a.wav": VALUES.reshape(-1, 2)}
        for name in ("tiles.tif", "bare.tif", "a.npy", "a.mrc", "scan", *others):
            with self.subTest(name):
                flags = "--atoms 1 --atom-size 2 --lambda 1e30 --dictionary d.mha --residual seen.mha"
                self.assertNotIn("by region", self.succeed(f"learn {name} {flags}", ranks(4)).stdout)
                np.testing.assert_array_equal(self.read("seen.mha").squeeze(), others.get(name, VALUES))
