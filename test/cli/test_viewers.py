"""Outputs as their own field's programs read them. With an empty code, the residual is a copy of the input."""

import io
import json
import shutil
import unittest
import warnings
from pathlib import Path

import mrcfile
import nibabel
import numpy as np
import tifffile
from harness import ProgramTest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

IMAGEJ = Path("/usr/share/java/ij.jar")
# Time, z, channel, y and x.
VALUES = np.random.default_rng(1).integers(0, 1000, (2, 3, 4, 6, 7)).astype("u2")
MICRONS = {"unit": "um", "spacing": 0.4, "finterval": 2.5, "tunit": "min"}


class CopyTest(ProgramTest):
    def copy(self, source, target, flags=""):
        self.succeed(
            f"learn {source} --atoms 1 --atom-size 1 --lambda 1e30 --dictionary d.mha --residual {target} {flags}"
        )
        return self.folder / target

    def stacks(self):
        """Writes ImageJ's file a.tif of each kind, and gives its axes, its values and the flags that it needs."""
        for axes, values, flags in (
            ("YX", VALUES[0, 0, 0], ""),
            ("ZYX", VALUES[0, :, 0], ""),
            ("TYX", VALUES[:, 0, 0], ""),
            ("CYX", VALUES[0, 0], ""),
            ("ZCYX", VALUES[0], ""),
            ("TCYX", VALUES[:, 0, :2], ""),
            ("TZYX", VALUES[:, :, 0], "--as-channels"),
        ):
            metadata = MICRONS | {"axes": axes}
            tifffile.imwrite(self.folder / "a.tif", values, imagej=True, resolution=(10, 5), metadata=metadata)
            yield axes, values, flags


class TiffTest(CopyTest):
    def test_a_hyperstack_keeps_its_axes_and_units(self):
        for axes, values, flags in self.stacks():
            with self.subTest(axes), tifffile.TiffFile(self.copy("a.tif", "b.tif", flags)) as file:
                self.assertEqual(file.series[0].axes, axes)
                assert_array_equal(file.asarray(), values)
                assert_allclose(file.pages[0].resolution, (10, 5))
                for key in ["unit"] + ["spacing"] * ("Z" in axes) + ["finterval", "tunit"] * ("T" in axes):
                    self.assertEqual(file.imagej_metadata[key], MICRONS[key])

    def test_ome_has_its_xml(self):
        for axes, values, flags in self.stacks():
            self.copy("a.tif", "b.ome.tif", flags)
            with self.subTest(axes), tifffile.TiffFile(self.copy("b.ome.tif", "c.ome.tiff", flags)) as file:
                self.assertEqual((file.series[0].kind, file.series[0].axes), ("ome", axes))
                assert_array_equal(file.asarray(), values)
                pixels = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
                sizes = [pixels.get(f"PhysicalSize{axis}") for axis in "XYZ"]
                self.assertEqual(sizes, [0.1, 0.2, 0.4 if "Z" in axes else None])
                times = pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit")
                self.assertEqual(times, (2.5, "min") if "T" in axes else (None, None))

    def test_pages_of_several_strips_follow_each_other(self):
        values = np.random.default_rng(1).random((3, 600, 500), "f4")
        np.save(self.folder / "a.npy", values)
        assert_array_equal(tifffile.imread(self.copy("a.npy", "b.tif")), values)
        assert_array_equal(tifffile.memmap(self.folder / "b.tif"), values)

    def test_no_unit_is_invented_and_other_formats_give_millimetres(self):
        tifffile.imwrite(self.folder / "a.tif", VALUES[0, :, 0], photometric="minisblack")
        self.write("a.mha", VALUES[0, :, 0, ..., None].astype("f4"), ElementSpacing="0.5 0.5 3")
        for source, unit, spacing in (("a.tif", None, None), ("a.mha", "mm", 3)):
            with tifffile.TiffFile(self.copy(source, "b.tif")) as file:
                self.assertEqual(
                    (file.imagej_metadata.get("unit"), file.imagej_metadata.get("spacing")), (unit, spacing)
                )

    def test_a_unit_cannot_add_an_entry(self):
        pixels = 'DimensionOrder="XYCZT" PhysicalSizeX="1" PhysicalSizeXUnit="x&#10;frames=9"'
        xml = f"<OME><Image><Pixels {pixels}/></Image></OME>"
        tifffile.imwrite(self.folder / "a.tif", VALUES[0, 0, 0], description=xml, metadata=None)
        with tifffile.TiffFile(self.copy("a.tif", "b.tif")) as file:
            self.assertEqual(file.pages[0].description.splitlines()[1:], ["unit=x frames=9"])


@unittest.skipUnless(IMAGEJ.exists() and shutil.which("java"), "Debian's ImageJ is not installed")
class ImageJTest(CopyTest):
    MACRO = """
        setBatchMode(true);
        for (number = 0; number < COUNT; number++) {
            open("FOLDER/" + number + ".tif");
            getDimensions(width, height, channels, slices, frames);
            getVoxelSize(x, y, z, unit);
            setSlice(nSlices);
            print("[" + channels + "," + slices + "," + frames + "," + x + "," + y + "," + z + ","
                + charCodeAt(unit, 0) + "," + getPixel(2, 1) + "]");
        }
    """

    def test_imagej_opens_each_kind_in_micrometres(self):
        expected = []
        for axes, values, flags in self.stacks():
            self.copy("a.tif", f"{len(expected)}.tif", flags)
            sizes = [dict(zip(axes, values.shape)).get(axis, 1) for axis in "CZT"]
            expected.append([*sizes, 0.1, 0.2, 0.4 if "Z" in axes else 1, values.reshape(-1, 6, 7)[-1, 1, 2]])
        macro = self.MACRO.replace("COUNT", str(len(expected))).replace("FOLDER", str(self.folder))
        (self.folder / "open.ijm").write_text(macro)
        result = self.launch("xvfb-run", "-a", "java", "-jar", IMAGEJ, "-batch", "open.ijm")
        found = [json.loads(line) for line in result.stdout.splitlines() if line.startswith("[")]
        self.assertEqual([chr(row.pop(6)) in "mµ" for row in found], [True] * len(expected), result.stderr)
        assert_allclose(found, expected)


class MrcTest(CopyTest):
    KEPT = (
        "ispg",
        "mapc",
        "mapr",
        "maps",
        "mx",
        "my",
        "mz",
        "nxstart",
        "nzstart",
        "nsymbt",
        "nlabl",
        "cella",
        "origin",
    )

    def valid(self, path):
        log = io.StringIO()
        self.assertTrue(mrcfile.validate(path, print_file=log), log.getvalue())
        return mrcfile.open(path)

    def test_a_map_keeps_its_header(self):
        for values, group, flags in (
            (VALUES[0, :, 0].astype("f4"), 1, ""),
            (VALUES[0, :, 0].astype(">i2"), 19, ""),
            (VALUES[0, :, 0], 0, ""),
            (VALUES[:, :, 0].astype("f4"), 401, "--as-channels"),
        ):
            with mrcfile.new(self.folder / "a.mrc", values, overwrite=True) as given:
                given.header.ispg, given.header.nxstart, given.header.nzstart = group, -3, 5
                given.header.mapc, given.header.mapr, given.header.maps = 3, 1, 2
                given.voxel_size = (1.1, 1.2, 1.3)
                given.set_extended_header(np.frombuffer(b"X,Y,Z".ljust(80), "V1"))
                given.header.exttyp = b"CCP4"
            copy = self.copy("a.mrc", "b.mrc", flags)
            with self.subTest(group), mrcfile.open(self.folder / "a.mrc") as given, self.valid(copy) as made:
                assert_array_equal(made.data, values)
                for key in self.KEPT:
                    self.assertEqual(made.header[key].tolist(), given.header[key].tolist(), key)
                self.assertEqual(made.extended_header.tobytes(), given.extended_header.tobytes())

    def test_a_volume_from_another_format_is_no_stack(self):
        volume = VALUES[0, :, 0].astype("f4")
        self.write("a.mha", volume[..., None], ElementSpacing="1 2 3", Offset="4 5 6")
        for name, is_volume in (("b.mrc", True), ("b.map.gz", True), ("b.mrcs", False)):
            with self.valid(self.copy("a.mha", name)) as made:
                self.assertEqual(made.is_volume(), is_volume)
                self.assertEqual((made.voxel_size.tolist(), made.header.origin.tolist()), ((1, 2, 3), (4, 5, 6)))
            self.expect(name, volume, [[1, 0, 0, 4], [0, 2, 0, 5], [0, 0, 3, 6]])


class OtherTest(CopyTest):
    def test_nifti_keeps_its_slices_and_its_description(self):
        for kind, order in ((nibabel.Nifti1Image, ">"), (nibabel.Nifti2Image, "<")):
            given = kind(VALUES[:, :, 0].T.astype("f4"), np.diag([2, 2, 3, 1]), kind.header_class(endianness=order))
            given.header.set_dim_info(1, 0, 2)
            given.header.set_slice_times([0, 0.5, 0.25])
            given.header["descrip"] = b"TE=30;Time=101500"
            nibabel.save(given, self.folder / "a.nii")
            made = nibabel.load(self.copy("a.nii", "b.nii.gz", "--as-channels")).header
            self.assertEqual((made.get_dim_info(), made.get_slice_times()), ((1, 0, 2), (0, 0.5, 0.25)))
            self.assertEqual(made["descrip"], b"TE=30;Time=101500")

    def test_real_samples_are_as_loud_as_the_input_and_read_back_whole(self):
        samples = VALUES[0, 0].reshape(-1, 2).astype("i2") - 500
        wavfile.write(self.folder / "a.wav", 8000, samples)
        self.write("a.mha", samples.astype("f4"))
        for source, full_scale in (("a.wav", 32768), ("a.mha", 512)):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", wavfile.WavFileWarning)
                assert_array_equal(wavfile.read(self.copy(source, "b.wav"))[1], samples / full_scale)
            self.expect("b.wav", samples)

    def test_a_tsv_has_tabs(self):
        self.succeed("encode image.mha --dictionary atoms.mha --activations t.tsv --reconstruction first.mha")
        rows = np.genfromtxt(self.folder / "t.tsv", delimiter="\t", names=True)
        assert_array_equal(rows["i"], [7, 30])
        self.succeed("reconstruct image.mha t.tsv --dictionary atoms.mha --reconstruction again.mha")
        assert_array_equal(self.read("again.mha"), self.read("first.mha"))
