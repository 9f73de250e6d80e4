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

    def test_a_fourth_band_is_dropped_silently_only_if_it_is_opaque_alpha(self):
        bands = np.moveaxis(STACK[:4], 0, -1).astype("u1")
        opaque = np.dstack([bands[..., :3], np.full(bands.shape[:2], 255, "u1")])
        for values, options, kept, says in (
            (bands, {"extrasamples": ["unspecified"]}, 4, ""),
            (opaque, {}, 3, ""),
            (bands, {}, 4, "is taken as a channel"),
            (bands.astype("f4"), {}, 4, "is taken as a channel"),
            (bands, {"metadata": None}, 3, "is left out, though it is not opaque"),
        ):
            self.save(values, photometric="rgb", **options)
            self.expect("a.tif", values[..., :kept])
            self.assertEqual("alpha" in self.messages, bool(says))
            self.assertIn(says, self.messages)

    def test_imagej_calibrates_whole_numbers(self):
        line = {"cf": 0, "c0": -32768, "c1": 0.5, "vunit": "HU"}
        for kind, truncate in (("u1", False), (">u2", True)):
            self.save(STACK.astype(kind), imagej=True, truncate=truncate, metadata={"axes": "ZYX"} | line)
            self.expect("a.tif", STACK / 2 - 32768)
        # ImageJ shifts signed values up before it applies the line.
        self.save(STACK.astype("i2"), imagej=True, metadata={"axes": "ZYX"} | line)
        self.expect("a.tif", (STACK + 32768) / 2 - 32768)
        self.save(STACK.astype("f4"), imagej=True, metadata={"axes": "ZYX"} | line)
        self.expect("a.tif", STACK)
        for other in ({"cf": 1, "c2": 3}, {"zeroclip": True}):
            self.save(STACK.astype("u2"), imagej=True, metadata=line | other)
            self.refuse("info a.tif", "no straight line.*32-bit")

    def test_gdal_marks_missing_values_and_leaves_out_tiles(self):
        def tiles(values):
            for y, x in np.ndindex(2, 3):
                yield None if (y, x) == (0, 1) else values[16 * y : 16 * y + 16, 16 * x : 16 * x + 16]

        for kind, mark in (("u1", "7"), ("i2", "-9999"), ("i4", "-9999"), ("f4", "-3.40282347e+38"), ("f8", "nan")):
            for channels in (1, 2):
                with self.subTest(kind=kind, channels=channels):
                    values = np.moveaxis(STACK[:channels] + 8, 0, -1).astype(kind).squeeze()
                    values[3, 4:9] = float(mark)
                    options = {"shape": values.shape, "dtype": kind, "tile": (16, 16), "compression": "zlib"}
                    options |= {"planarconfig": "contig"} if channels > 1 else {}
                    self.save(tiles(values), extratags=[(42113, "s", 0, mark)], **options)
                    expected = values.astype(float)
                    expected[3, 4:9] = expected[:16, 16:32] = np.nan
                    self.expect("a.tif", expected)
        self.save(STACK[0].astype("u1"), extratags=[(42113, "s", 0, "-9999")])
        self.expect("a.tif", STACK[0])

    def test_metamorph_counts_its_planes_in_a_private_tag(self):
        uic2 = (33629, "2I", len(STACK), [1] * 2 * len(STACK))
        self.save(STACK[0].astype("u2"), metadata=None, extratags=[uic2])
        with (self.folder / "a.tif").open("ab") as file:
            file.write(STACK[1:].astype("u2").tobytes())
        self.expect("a.tif", STACK)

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
