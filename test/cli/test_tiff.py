"""TIFF files that tifffile and Pillow write from known values."""

import numpy as np
import tifffile
from harness import ProgramTest
from PIL import Image

# Time, z, channel, y and x.
VALUES = np.random.default_rng(1).integers(0, 100, (2, 5, 3, 21, 37))
STACK = VALUES[0, :, 0]


class TiffTest(ProgramTest):
    def save(self, values, **options):
        tifffile.imwrite(self.folder / "a.tif", values, **{"photometric": "minisblack"} | options)

    def test_every_type_in_strips_and_tiles(self):
        for kind in ("?", "i1", ">u2", "i4", ">i8", "f2", ">f2", ">f4", "f8"):
            for options in ({"rowsperstrip": 4}, {"tile": (16, 16), "bigtiff": True}):
                with self.subTest(kind=kind, **options):
                    values = (STACK % 2 if kind == "?" else STACK * 1.25).astype(kind)
                    self.save(values, compression=None if kind == "?" else "zlib", **options)
                    self.expect("a.tif", values.astype(float))

    def test_zstandard(self):
        Image.fromarray(STACK[0].astype("f4")).save(self.folder / "a.tif", compression="zstd")
        self.expect("a.tif", STACK[0])

    def test_bands_interleaved_or_planar(self):
        bands = np.moveaxis(STACK, 0, -1).astype("u2")
        self.save(bands, planarconfig="contig")
        self.expect("a.tif", bands)
        self.save(STACK.astype("f4"), planarconfig="separate", tile=(16, 16))
        self.expect("a.tif", bands)
        for extra, kept in (("unspecified", 4), ("unassalpha", 3)):
            self.save(bands[..., :4], photometric="rgb", extrasamples=[extra])
            self.expect("a.tif", bands[..., :kept])

    def test_imagej_says_which_axis_is_which(self):
        metadata = {"axes": "TZCYX", "spacing": 2000, "unit": "um"}
        for truncate in (False, True):
            self.save(
                VALUES[:1].astype(">u2"), imagej=True, truncate=truncate, metadata=metadata, resolution=(0.002, 0.004)
            )
            self.expect("a.tif", np.moveaxis(VALUES[0], 1, -1), np.diag([0.5, 0.25, 2, 0])[:3])
        (self.folder / "a.tif").write_bytes((self.folder / "a.tif").read_bytes()[:5000])
        self.refuse("info a.tif", "ends before")
        self.save(VALUES[:, :, :1].astype("f4"), imagej=True, metadata=metadata)
        self.expect("a.tif", VALUES[:, :, 0], flags="--as-channels")

    def test_ome_in_any_order_and_with_several_images(self):
        sizes = {"PhysicalSizeX": 500, "PhysicalSizeY": 250, "PhysicalSizeZ": 2, "PhysicalSizeZUnit": "mm"}
        with tifffile.TiffWriter(self.folder / "a.tif", ome=True) as file:
            file.write(
                VALUES[0].swapaxes(0, 1).astype("u2"), photometric="minisblack", metadata={"axes": "CZYX", **sizes}
            )
            file.write(VALUES[:, :, 1].swapaxes(0, 1).astype("u2"), photometric="minisblack", metadata={"axes": "ZTYX"})
        self.refuse("learn a.tif --dictionary d.mha", "--series: 1: 15 of 37x21.*; 2: 10 of")
        self.expect("a.tif", np.moveaxis(VALUES[0], 1, -1), np.diag([0.5, 0.25, 2, 0])[:3], "--series 1")
        self.expect("a.tif", VALUES[:, :, 1], flags="--series 2 --as-channels")

    def test_an_array_of_four_axes_is_no_volume(self):
        self.save(VALUES[:, :, 0].astype("u2"))
        self.refuse("learn a.tif --dictionary d.mha", "--as-channels")

    def test_pages_that_differ_are_never_stacked(self):
        def save(*pages, **options):
            with tifffile.TiffWriter(self.folder / "a.tif") as file:
                file.write(pages[0], metadata=None)
                file.write(pages[1], metadata=None, **options)

        base = STACK[0].astype("u2")
        for options, says in (({"subfiletype": 1}, False), ({}, True)):
            save(base, base[::2, ::2], **options)
            self.expect("a.tif", base)
            self.assertEqual("smaller pages are left out" in self.messages, says)
        for first, second in ((base[::2, ::2], base), (base, base.astype("f4"))):
            save(first, second)
            self.refuse("learn a.tif --dictionary d.mha", "--series")
            self.refuse("encode image.mha --dictionary a.tif", "several series, and must have one: 1: ")
            self.expect("a.tif", second, flags="--series 2")
