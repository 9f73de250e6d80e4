"""Runs in pvpython, and in pvbatch on several ranks. The command line's cost is the reference."""

import functools
import os
import re
import sys
import unittest
from pathlib import Path

import numpy as np
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal
from paraview import servermanager, simple
from PIL import Image
from scipy import ndimage
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from harness import plant, random_atoms
from patterns import scatter, two_patterns
from sources import star_field
from test_restore import error, noise, shapes
from test_restore_regions import ScanTest

simple.LoadPlugin(os.environ["DICODILE_PLUGIN"], ns=vars(simple))
RANKS = servermanager.ActiveConnection.GetNumberOfDataPartitions()
# pvpython sends Python's own output through the window that the tests listen to.
sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)


def fetch(proxy: object, name: str, port: int = 0, kind: str = "Point") -> np.ndarray:
    """From the first rank alone for an image."""
    whole = proxy.GetDataInformation(port).GetDataSetTypeAsString() == "vtkPolyData"
    data = servermanager.Fetch(proxy, idx=port) if whole else proxy.GetClientSideObject().GetOutputDataObject(port)
    return vtk_to_numpy(getattr(data, f"Get{kind}Data")().GetArray(name)).copy()


def all_points(proxy: object) -> object:
    points = simple.ConvertToPointCloud(Input=proxy, CellGenerationMode="Vertex cells")
    points.UpdatePipeline()
    return servermanager.Fetch(points)


def planes(proxy: object, shape: tuple[int, int], *names: str, corner: tuple = (0, 0), step: tuple = (1, 1)) -> list:
    """The arrays of a flat image, from all ranks."""
    points = all_points(proxy)
    x, y = np.rint((vtk_to_numpy(points.GetPoints().GetData())[:, :2] - corner) / step).astype(int).T
    found = np.full((len(names), *shape), np.nan)
    found[:, y, x] = [vtk_to_numpy(points.GetPointData().GetArray(name)) for name in names]
    return list(found)


def fact(proxy: object, name: str) -> float:
    proxy.UpdatePipeline()
    return fetch(proxy, name, kind="Field")[0]


def text(proxy: object, name: str) -> str:
    proxy.UpdatePipeline()
    return proxy.GetClientSideObject().GetOutputDataObject(0).GetFieldData().GetAbstractArray(name).GetValue(0)


class PluginTest(ScanTest):
    def setUp(self) -> None:
        super().setUp()
        self.output = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(self.output)
        self.noise = self.write_noise("noise.mha", 40, 50, 3)
        fits.writeto(self.folder / "noise.fits", np.moveaxis(self.noise, -1, 0))
        self.dictionary = simple.DictionaryReader(FileName=self.path("atoms.mha"))

    def tearDown(self) -> None:
        self.assertEqual(self.output.GetOutput(), "")

    def expect_warning(self, words: str) -> None:
        self.assertIn(words, self.output.GetOutput())
        self.output = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(self.output)

    def path(self, name: str) -> str:
        return str(self.folder / name)

    def in_pieces(self) -> object:
        return simple.FITSReader(FileName=self.path("noise.fits"), AsChannels=1)

    def placed(self, pixels: np.ndarray, extent: list[int], on: str = "Point", ranks: str = "0") -> object:
        """A source that gives all of an oblique image to some ranks, and nothing to the others."""
        np.save(self.folder / "pixels.npy", pixels.reshape(-1, pixels.shape[-1]))
        source = simple.ProgrammableSource(OutputDataSetType="vtkImageData")
        source.ScriptRequestInformation = f"""
information = self.GetOutputInformation(0)
information.Set(self.GetExecutive().WHOLE_EXTENT(), {extent}, 6)
information.Set(self.CAN_HANDLE_PIECE_REQUEST(), 1)"""
        source.Script = f"""
import numpy
from vtkmodules.vtkParallelCore import vtkMultiProcessController
output.GetInformation().Set(output.ALL_PIECES_EXTENT(), {extent}, 6)
output.SetExtent(0, -1, 0, -1, 0, -1)
if str(vtkMultiProcessController.GetGlobalController().GetLocalProcessId()) in "{ranks}":
    output.SetExtent({extent})
    output.SetOrigin(1, 2, 3)
    output.SetSpacing(0.5, 2, 4)
    output.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
    output.{on}Data.append(numpy.load("{self.path("pixels.npy")}"), "pixels")"""
        source.UpdatePipeline()
        return source

    def expect_programs_cost(self, proxy: object, arguments: str) -> None:
        self.succeed(f"{arguments} --report report.json")
        self.assertAlmostEqual(fact(proxy, "Cost") / self.report()["cost"], 1, delta=1e-3)
        self.assertAlmostEqual(fact(proxy, "Lambda") / self.report()["lambda"], 1, delta=1e-4)
        self.assertGreaterEqual(fact(proxy, "Workers"), RANKS)

    def test_coding_pieces_that_share_their_boundaries(self) -> None:
        coder = simple.ConvolutionalSparseCoding(
            Input=self.in_pieces(), Dictionary=self.dictionary, HighPass=2, Tolerance=1e-3
        )
        self.expect_programs_cost(
            coder, "encode noise.mha --dictionary atoms.mha --high-pass 2 --tolerance 1e-3 --reconstruction r.mha"
        )
        self.assertEqual(len(fetch(coder, "value", 1)), fact(coder, "Activations"))
        points = all_points(coder)
        x, y, _ = vtk_to_numpy(points.GetPoints().GetData()).astype(int).T
        rebuilt, residual = (
            vtk_to_numpy(points.GetPointData().GetArray(name)) for name in ("Reconstruction", "Residual")
        )
        self.assertEqual(len(set(zip(x, y))), 40 * 50)
        assert_allclose(rebuilt, self.read("r.mha")[y, x], atol=0.02)
        assert_allclose(rebuilt + residual, self.noise[y, x], atol=1e-5)

    def test_activations_lie_in_physical_space_in_any_plane(self) -> None:
        for extent, on, ranks, index in (
            ([5, 44, -3, 26, 2, 2], "Point", "0", (12, 3, 2)),
            ([0, 39, 7, 7, 0, 29], "Point", "012", (7, 7, 6)),
            ([0, 0, 0, 40, 1, 31], "Cell", "0", (0, 7.5, 7.5)),
        ):
            with self.subTest(extent=extent):
                source = self.placed(self.image.astype("f8"), extent, on, ranks)
                coder = simple.ConvolutionalSparseCoding(
                    Input=source, Dictionary=self.dictionary, Refit=1, Tolerance=1e-4
                )
                coder.InputArray = [f"{on.upper()}S", "pixels"]
                coder.UpdatePipeline()
                found = servermanager.Fetch(coder, idx=1)
                order = np.argsort(fetch(coder, "atom", 1))
                assert_array_equal(fetch(coder, "atom", 1)[order], [0, 2])
                assert_allclose(fetch(coder, "value", 1)[order], [-4, 10], atol=1e-3)
                assert_allclose(found.GetPoint(order[1]), (1 - 2 * index[1], 2 + 0.5 * index[0], 3 + 4 * index[2]))
                assert_allclose(fetch(coder, "Reconstruction", kind=on), self.image.reshape(-1, 3), atol=1e-3)

    def test_detection_gives_the_programs_sources_as_points(self) -> None:
        frame = star_field(shape=(64, 480))[0].astype("f4")[..., None]
        self.write("frame.mha", frame)
        fits.writeto(self.folder / "frame.fits", frame[..., 0])
        self.succeed("detect frame.mha --significance 5 --catalogue table.csv")
        i, j, flux = np.array([[row[name] for row in self.table()] for name in ("i", "j", "flux")])
        for source, points in (
            (simple.FITSReader(FileName=self.path("frame.fits")), (i, j, 0 * i)),
            (self.placed(frame, [5, 484, 0, 63, 2, 2]), (1 - 2 * j, 2 + 0.5 * (i + 5), 11 + 0 * i)),
        ):
            detector = simple.ConvolutionalDetection(Input=source, Significance=5)
            detector.InputArray = ["POINTS", source.PointData.keys()[0]]
            detector.UpdatePipeline()
            order = np.argsort(fetch(detector, "flux"))
            assert_allclose(fetch(detector, "flux")[order], np.sort(flux), rtol=1e-5)
            found = vtk_to_numpy(servermanager.Fetch(detector).GetPoints().GetData())
            assert_allclose(found[order], np.column_stack(points)[np.argsort(flux)], atol=1e-3)
            fit = all_points(simple.OutputPort(detector, 1)).GetPointData()
            self.assertAlmostEqual(vtk_to_numpy(fit.GetArray("Residual")).std(), 1, delta=0.05)

    def test_detection_heeds_a_header_and_stated_values(self) -> None:
        frame = star_field(shape=(64, 160))[0].astype("f4")
        fits.writeto(self.folder / "frame.fits", frame, fits.Header({"DATASEC": "[81:160,1:64]"}))
        self.succeed("detect frame.fits --significance 5 --fwhm 3 --saturation 580 --catalogue table.csv")
        source = simple.FITSReader(FileName=self.path("frame.fits"))
        detector = simple.ConvolutionalDetection(Input=source, Significance=5, Fwhm=3, Saturation=580)
        self.assertEqual(len(self.table()), 20)
        for name in ("flags", "size"):
            assert_allclose(np.sort(fetch(detector, name)), sorted(row[name] for row in self.table()), rtol=1e-5)

    def test_restoration_gives_the_programs_image(self) -> None:
        frame = abs(star_field(shape=(40, 400))[0] - 500).astype("f4")[..., None]
        self.write("frame.mha", frame)
        self.succeed("restore frame.mha --rician --strength 0.8 --reconstruction restored.mha")
        source = simple.InstrumentReader(FileName=self.path("frame.mha"))
        points = all_points(simple.ConvolutionalRestoration(Input=source, Rician=1, Strength=0.8))
        x, y, _ = vtk_to_numpy(points.GetPoints().GetData()).astype(int).T
        self.assertEqual(len(set(zip(x, y))), frame.size)
        restored = vtk_to_numpy(points.GetPointData().GetArray("Reconstruction"))
        assert_allclose(restored, self.read("restored.mha")[y, x, 0], atol=1e-3)
        # The brightest stars are extreme values, and the advice names ParaView's input.
        self.expect_warning("hide them by Mask")

    def test_restoration_within_a_region_maps_the_noise(self) -> None:
        truth = shapes(40, 400)
        noisy = (truth + noise(truth.shape, 15)).astype("f4")
        self.write("frame.mha", noisy[..., None])
        source = simple.InstrumentReader(FileName=self.path("frame.mha"))
        marked = simple.Calculator(Input=source, ResultArrayName="region", Function="coordsX < 250")
        restorer = simple.ConvolutionalRestoration(
            Input=marked, InputArray=["POINTS", "Pixels"], Within=["POINTS", "region"]
        )
        restored, residual, deviations = planes(restorer, truth.shape, "Reconstruction", "Residual", "NoiseMap")
        self.assertLess(error(restored[:, :250], truth[:, :250]), 0.65 * 15)
        assert_array_equal(restored[:, 250:], noisy[:, 250:])
        assert_array_equal(residual[:, 250:], 0)
        self.assertAlmostEqual(np.median(deviations[:, :250]), 15, delta=3)
        self.assertNotEqual(text(restorer, "NoiseModel"), "")

    def test_restoration_takes_the_spacing_of_the_long_axes(self) -> None:
        noisy = shapes(30, 40) + noise((30, 40), 15)
        restorer = simple.ConvolutionalRestoration(Input=self.placed(noisy[..., None], [0, 39, 3, 3, 0, 29]))
        spacing = text(restorer, "Spacing")
        self.assertEqual([float(word) for word in re.findall(r"[\d.]+", spacing)], [0.5, 4, 0])

    def test_restoration_writes_a_cts_padding_back(self) -> None:
        _, values, seen = self.save_scan("ct.dcm", (40, 400))
        restorer = simple.ConvolutionalRestoration(Input=simple.InstrumentReader(FileName=self.path("ct.dcm")))
        (restored,) = planes(restorer, seen.shape, "Reconstruction", corner=(10, 20), step=(0.5, 0.75))
        assert_array_equal(restored != values, seen)
        assert_allclose(restored, self.restored("ct.dcm"), atol=1e-3)

    def test_the_codes_hold_the_activations(self) -> None:
        coder = simple.ConvolutionalSparseCoding(Input=self.in_pieces(), Dictionary=self.dictionary, Codes=1)
        points = all_points(coder)
        x, y, _ = vtk_to_numpy(points.GetPoints().GetData()).astype(int).T
        codes, expected = np.zeros((2, 40, 50, 4))
        codes[y, x] = vtk_to_numpy(points.GetPointData().GetArray("Codes"))
        x, y, _ = vtk_to_numpy(servermanager.Fetch(coder, idx=1).GetPoints().GetData()).astype(int).T
        expected[y, x, fetch(coder, "atom", 1)] = fetch(coder, "value", 1)
        self.assertTrue(expected.any())
        assert_allclose(codes, expected, rtol=1e-6)

    def test_a_mask_hides_pixels(self) -> None:
        known = np.ones((40, 50, 1), "u1")
        known[:, 20:25] = 0
        self.write("mask.mha", known)
        masked = simple.Calculator(Input=self.in_pieces(), ResultArrayName="known", Function="abs(coordsX - 22) > 2")
        coder = simple.ConvolutionalSparseCoding(Input=masked, Dictionary=self.dictionary, Significance=2)
        coder.InputArray, coder.Mask = ["POINTS", "Pixels"], ["POINTS", "known"]
        self.expect_programs_cost(coder, "encode noise.mha --dictionary atoms.mha --mask mask.mha --significance 2")

    def test_learning_gives_the_mosaic_the_dictionary_and_the_tables(self) -> None:
        learner = simple.ConvolutionalDictionaryLearning(
            Input=self.in_pieces(), Atoms=5, AtomSize=[4, 3, 9], Iterations=3, HighPass=2, Regularization=0.4
        )
        learner.SaveDictionaryAs = self.path("saved.mha")
        flags = "--atoms 5 --atom-size 4x3 --iterations 3 --high-pass 2 --regularization 0.4"
        self.expect_programs_cost(learner, f"learn noise.mha {flags} --dictionary d.mha")
        assert_allclose(fetch(learner, "cost", 2, "Row"), self.report()["costs"], rtol=1e-3)
        self.assertTrue((np.diff(fetch(learner, "use", 3, "Row")) <= 0).all())
        self.assertEqual(fetch(learner, "activations", 3, "Row").sum(), fact(learner, "Activations"))
        assert_array_equal(fetch(learner, "Dictionary", 1), self.read("saved.mha").reshape(-1, 3))

        penalty, seconds = fact(learner, "Lambda"), fact(learner, "Seconds")
        coder = simple.ConvolutionalSparseCoding(
            Input=self.in_pieces(), Dictionary=simple.OutputPort(learner, 1), Lambda=penalty
        )
        self.expect_programs_cost(coder, f"encode noise.mha --dictionary saved.mha --lambda {penalty}")

        learner.Columns, learner.Gap = 2, 1
        self.assertEqual(fact(learner, "Seconds"), seconds, "a new layout must not learn again")
        mosaic = fetch(learner, "Atoms").reshape(13, 11, 3)
        for atom, (x, y) in ((0, (1, 9)), (1, (6, 9)), (4, (1, 1))):
            expected = self.read("saved.mha")[atom]
            assert_allclose(mosaic[y : y + 3, x : x + 4], expected / abs(expected).max(), atol=1e-6)
        learner.Seed = 1
        self.assertNotEqual(fact(learner, "Lambda"), penalty)
        self.expect_warning("on noise")

    def planted(self) -> object:
        self.write("true.mha", two_patterns((8, 8)))
        self.write("planted.mha", scatter((160, 160), self.read("true.mha"), (40, 25)))
        return simple.InstrumentReader(FileName=self.path("planted.mha"))

    def test_learning_follows_a_grid_that_moves(self) -> None:
        moved = simple.ProgrammableFilter(Input=self.in_pieces())
        script = "output.ShallowCopy(inputs[0].VTKObject); output.SetOrigin({}, 0, 0)"
        moved.Script = script.format(0)
        learner = simple.ConvolutionalDictionaryLearning(Input=moved, Atoms=2, AtomSize=[4, 4, 1], Iterations=1)
        for origin in (0, 1000):
            moved.Script = script.format(origin)
            learner.UpdatePipeline()
            self.assertEqual(simple.OutputPort(learner, 4).GetDataInformation().GetBounds()[0], origin)
        self.expect_warning("on noise")

    def test_the_gallery_is_the_programs_with_its_tiles_upright(self) -> None:
        learner = simple.ConvolutionalDictionaryLearning(
            Input=self.planted(), InitialDictionary=self.path("true.mha"), Atoms=2, Iterations=1, Lambda=0.8
        )
        flags = "--initial-dictionary true.mha --iterations 1 --lambda 0.8 --dictionary d.mha --gallery g.png"
        self.expect_programs_cost(learner, f"learn planted.mha {flags}")
        assert_array_equal(fetch(learner, "activations", 3, "Row"), [40, 25])
        expected = np.array(Image.open(self.folder / "g.png"), int)
        for box in ndimage.find_objects(ndimage.label((expected != 255).any(-1))[0]):
            if len(expected[box]) == 64:
                expected[box] = expected[box][::-1].copy()
        assert_allclose(fetch(learner, "AtomColors", 7).reshape(expected.shape)[::-1], expected, atol=1)

    def test_each_label_lies_just_above_its_atom(self) -> None:
        mosaic = simple.AtomMosaic(Input=self.dictionary)
        mosaic.UpdatePipeline()
        image, labels = map(mosaic.GetClientSideObject().GetOutputDataObject, (0, 1))
        atoms = vtk_to_numpy(labels.GetCellData().GetArray("atom"))
        self.assertEqual(set(atoms), {0, 1, 2, 3})
        for cell, atom in enumerate(atoms):
            left, right, _, top, _, _ = labels.GetCell(cell).GetBounds()
            below = image.FindPoint((left + right) / 2, top - 2 * image.GetSpacing()[1], image.GetOrigin()[2])
            self.assertEqual(fetch(mosaic, "AtomNumber")[below], atom)

    def test_discovery_gives_as_many_atoms_as_it_finds(self) -> None:
        for most in (0, 7):
            source = self.planted()
            learner = simple.ConvolutionalDictionaryLearning(Input=source, Discover=1, Atoms=most, AtomSize=[8, 8, 0])
            coder = simple.ConvolutionalSparseCoding(Input=source, Dictionary=simple.OutputPort(learner, 1), Codes=1)
            mosaic = simple.AtomMosaic(Input=simple.OutputPort(learner, 1))
            # Each is the first to run the learner once.
            (mosaic if most else coder).UpdatePipeline()
            seconds = fetch(learner, "Seconds", kind="Field")[0]
            self.assertEqual(all_points(coder).GetPointData().GetArray("Codes").GetNumberOfComponents(), 2)
            mosaic.UpdatePipeline()
            for proxy in (learner, mosaic):
                assert_array_equal(np.bincount(fetch(proxy, "AtomNumber") + 1)[1:], [64, 64])
            self.assertEqual(len(fetch(learner, "use", 3, "Row")), 2)
            cells = simple.Threshold(
                Input=learner, Scalars=["POINTS", "AtomNumber"], LowerThreshold=1, UpperThreshold=1
            )
            cells.UpdatePipeline()
            self.assertEqual(cells.GetDataInformation().GetNumberOfPoints(), 64)
            self.assertEqual(fact(learner, "Seconds"), seconds, "it must learn only once")

    def test_a_volume_from_parallel_source_to_mosaic_and_back(self) -> None:
        wavelet = simple.Wavelet(WholeExtent=[-8, 9, -7, 8, -6, 7])
        points = all_points(wavelet)
        x, y, z = (vtk_to_numpy(points.GetPoints().GetData()).astype(int) + np.array([8, 7, 6])).T
        volume = np.zeros((14, 16, 18, 1), "f4")
        volume[z, y, x, 0] = vtk_to_numpy(points.GetPointData().GetArray("RTData"))
        self.write("volume.mha", volume)
        learner = simple.ConvolutionalDictionaryLearning(
            Input=wavelet, Atoms=3, AtomSize=[4, 4, 3], Iterations=2, HighPass=2
        )
        self.expect_programs_cost(
            learner, "learn volume.mha --atoms 3 --atom-size 4x4x3 --iterations 2 --high-pass 2 --dictionary d.mha"
        )

        dictionary = simple.OpenDataFile(self.path("d.mha"))
        coder = simple.ConvolutionalSparseCoding(Input=wavelet, Dictionary=dictionary)
        self.expect_programs_cost(coder, "encode volume.mha --dictionary d.mha")
        mosaic = simple.AtomMosaic(Input=dictionary, Columns=3, Gap=1, ScaleEachAtom=0)
        contour = simple.Contour(Input=mosaic, ContourBy=["POINTS", "Atoms"], Isosurfaces=[-0.2, 0.2])
        contour.UpdatePipeline()
        self.assertGreater(contour.GetDataInformation().GetNumberOfCells(), 0)
        atoms = self.read("d.mha")[..., 0]
        assert_allclose(
            fetch(mosaic, "Atoms").reshape(5, 6, 16)[1:4, 1:5, 6:10], atoms[1] / abs(atoms).max(), atol=1e-6
        )

    def test_the_mosaic_covers_the_image_in_its_plane(self) -> None:
        wavelet = simple.Wavelet(WholeExtent=[100, 140, 7, 7, -60, -20])
        learner = simple.ConvolutionalDictionaryLearning(Input=wavelet, Atoms=4, AtomSize=[4, 4, 4], Iterations=1)
        learner.UpdatePipeline()
        assert_allclose(learner.GetDataInformation().GetBounds(), wavelet.GetDataInformation().GetBounds(), atol=1.5)

    def test_images_are_not_taken_for_dictionaries(self) -> None:
        self.assertEqual(simple.OpenDataFile(self.path("noise.fits")).GetXMLName(), "FITSReader")
        image = simple.OpenDataFile(self.path("noise.mha"))
        self.assertNotEqual(image.GetXMLName(), "DictionaryReader")
        coder = simple.ConvolutionalSparseCoding(Input=image, Dictionary=self.dictionary)
        self.expect_programs_cost(coder, "encode noise.mha --dictionary atoms.mha")

    def test_progress_moves(self) -> None:
        learner = simple.ConvolutionalDictionaryLearning(
            Input=self.in_pieces(), Atoms=2, AtomSize=[4, 4, 0], Iterations=4
        )
        fractions = []
        learner.GetClientSideObject().AddObserver(
            "ProgressEvent", lambda caller, _: fractions.append(caller.GetProgress())
        )
        learner.UpdatePipeline()
        self.assertLessEqual({0.25, 0.5, 0.75}, {round(fraction, 3) for fraction in fractions})
        self.expect_warning("Discover")

    def test_bad_input_gives_a_message(self) -> None:
        self.write("grey.mha", random_atoms(2, 3, 3, 1))
        grey = simple.DictionaryReader(FileName=self.path("grey.mha"))
        infinite = plant((30, 40), self.atoms, []) + np.inf
        wide = functools.partial(simple.Wavelet, WholeExtent=[0, 1999, 0, 1999, 0, 0])
        learn, encode = simple.ConvolutionalDictionaryLearning, simple.ConvolutionalSparseCoding
        for make, cause in (
            (lambda: learn(Input=self.in_pieces(), AtomSize=[99, 4, 0]), "larger"),
            (lambda: learn(Input=self.in_pieces(), Memory="10M"), "budget is 10 MB"),
            (lambda: learn(Input=wide(), Atoms=400, AtomSize=[2, 2, 1], Codes=1, Memory="2G"), "outputs whole"),
            (lambda: learn(Input=self.in_pieces(), Atoms=0), "at least 1"),
            (lambda: learn(Input=self.in_pieces(), Atoms=10**9), "limit"),
            (lambda: learn(Input=self.in_pieces(), Regularization=-1), "regularization"),
            (lambda: learn(Input=self.in_pieces(), InputArray=["POINTS", "absent"]), "no such array"),
            (lambda: learn(Input=self.in_pieces(), Mask=["POINTS", "absent"]), "no array absent"),
            (
                lambda: learn(Input=self.in_pieces(), Atoms=2, Iterations=1, SaveDictionaryAs=self.path("d.png")),
                "cannot hold",
            ),
            (lambda: learn(Input=self.placed(infinite, [0, 39, 0, 29, 0, 0])), "infinite"),
            (lambda: encode(Input=self.in_pieces(), Dictionary=grey), "channels do not match"),
            (lambda: simple.FITSReader(FileName=self.path("absent.fits")), "No such file"),
        ):
            with self.subTest(cause):
                messages = vtkStringOutputWindow()
                vtkOutputWindow.SetInstance(messages)
                make().UpdatePipeline()
                self.assertIn(cause, messages.GetOutput())

    def test_a_mosaic_is_shown_centred_on_zero_or_in_true_colour(self) -> None:
        view = simple.CreateView("RenderView")
        self.write("grey.mha", abs(random_atoms(2, 3, 3, 3, 1)))
        grey = simple.Show(simple.AtomMosaic(Input=simple.DictionaryReader(FileName=self.path("grey.mha"))), view)
        self.assertEqual((grey.Representation, grey.ColorArrayName[1]), ("Volume", "Atoms"))
        self.assertEqual(grey.LookupTable.RGBPoints[::4], [-1, 0, 1])
        coloured = simple.Show(simple.AtomMosaic(Input=self.dictionary), view)
        self.assertEqual(
            (coloured.Representation, coloured.ColorArrayName[1], coloured.MapScalars), ("Slice", "AtomColors", 0)
        )
        simple.Render(view)


if __name__ == "__main__":
    # Without the launcher's variables, the program that the tests start runs on its own.
    for name in [name for name in os.environ if name.startswith(("OMPI_", "PMIX_"))]:
        os.environ.pop(name)
        os.unsetenv(name)
    result = unittest.main(exit=False, argv=sys.argv[:1]).result
    print(f"{RANKS} ranks:", "passed" if result.wasSuccessful() and result.testsRun else "failed", flush=True)
