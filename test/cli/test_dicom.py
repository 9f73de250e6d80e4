"""DICOM files that are made here, by the standard's rules, from known values."""

from pathlib import Path

import numpy as np
import pydicom
from harness import PROGRAM, ProgramTest
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.encaps import encapsulate
from pydicom.pixel_data_handlers import apply_color_lut, convert_color_space

SAMPLES = Path(pydicom.__file__).parent / "data" / "test_files"
VALUES = np.arange(2 * 4 * 5 * 6, dtype="u2").reshape(2, 4, 5, 6)
MATRIX = np.array([[0.5, 0, 0, 10], [0, 0.75, 0, 20], [0, 0, 2, 30]])
PLANE = {"ImageOrientationPatient": [1, 0, 0, 0, 1, 0], "PixelSpacing": [0.75, 0.5]}


def item(**attributes):
    dataset = Dataset()
    dataset.update(attributes)
    return [dataset]


def at(level, tilt=0.0):
    return {"ImagePositionPatient": [10, 20 + tilt * level, 30 + 2 * level]}


class DicomFileTest(ProgramTest):
    def dataset(self, pixels, **attributes):
        samples = attributes.get("SamplesPerPixel", 1)
        shape = pixels.shape[: pixels.ndim - (samples > 1)]
        bits = 8 * pixels.itemsize
        plain = {"Modality": "MR", "SamplesPerPixel": 1, "PhotometricInterpretation": "MONOCHROME2"}
        plain |= {
            "BitsAllocated": bits,
            "BitsStored": bits,
            "HighBit": bits - 1,
            "Rows": shape[-2],
            "Columns": shape[-1],
        }
        plain |= {"PixelRepresentation": int(pixels.dtype.kind == "i"), "NumberOfFrames": int(np.prod(shape[:-2]))}
        plain |= {"SeriesInstanceUID": "1.2", "SOPInstanceUID": pydicom.uid.generate_uid(), "InstanceNumber": 1}
        (dataset,) = item(**plain | attributes, SOPClassUID=pydicom.uid.SecondaryCaptureImageStorage)
        dataset.add_new("PixelData", "OW", pixels.tobytes())
        return dataset

    def save(self, name, dataset, syntax=pydicom.uid.ExplicitVRLittleEndian):
        dataset.file_meta = FileMetaDataset()
        dataset.file_meta.TransferSyntaxUID = syntax
        dataset.is_implicit_VR, dataset.is_little_endian = syntax.is_implicit_VR, syntax.is_little_endian
        (self.folder / name).parent.mkdir(exist_ok=True)
        dataset.save_as(self.folder / name, write_like_original=False)


class DicomTest(DicomFileTest):
    def enhanced(self, frames, rounding=0.0):
        """Frames are pairs of a time and a level, and each has a slope of its own."""
        own = [
            item(
                FrameContentSequence=item(TemporalPositionIndex=time + 1),
                PlanePositionSequence=item(ImagePositionPatient=[10 + rounding * (level == 3), 20, 30 + 2 * level]),
                PixelValueTransformationSequence=item(RescaleSlope=1 + level / 2, RescaleIntercept=-time),
            )[0]
            for time, level in frames
        ]
        shared = item(PlaneOrientationSequence=item(**PLANE), PixelMeasuresSequence=item(**PLANE))
        pixels = np.array([VALUES[frame] for frame in frames])
        return self.dataset(pixels, PerFrameFunctionalGroupsSequence=own, SharedFunctionalGroupsSequence=shared)

    def test_enhanced_frames_in_any_order_with_their_own_slopes(self):
        expected = VALUES * (1 + np.arange(4) / 2)[:, None, None] - np.arange(2)[:, None, None, None]
        frames = [(time, level) for level in (2, 0, 3, 1) for time in (1, 0)]
        for syntax in (pydicom.uid.ExplicitVRLittleEndian, pydicom.uid.ImplicitVRLittleEndian):
            self.save("all.dcm", self.enhanced(frames, rounding=0.01), syntax)
            self.expect("all.dcm", expected, MATRIX, "--as-channels")
        for time in (0, 1):
            self.save(f"times/{1 - time}", self.enhanced([frame for frame in frames if frame[0] == time]))
        self.expect("times", expected, MATRIX, "--as-channels")

    def test_echoes_with_the_same_or_crossed_numbers_under_a_tilt(self):
        for number_of in (lambda echo, level: level, lambda echo, level: 2 * level + (echo + level) % 2):
            for echo, level in np.ndindex(2, 4):
                numbers = {"InstanceNumber": number_of(echo, level), "EchoTime": 5 + 10 * echo}
                self.save(
                    f"scan/{level}{1 - echo}", self.dataset(VALUES[echo, level], **PLANE, **at(level, 0.7), **numbers)
                )
            self.expect("scan", VALUES, MATRIX + 0.7 * np.outer([0, 1, 0], [0, 0, 1, 0]), "--as-channels")
        (self.folder / "scan/11").write_bytes((self.folder / "scan/11").read_bytes()[:-9])
        self.refuse("info scan", "11: it ends before its last pixel")

    def test_a_dose_in_either_byte_order(self):
        counts = 100_000 * VALUES[0].astype("u4")
        for syntax, order in ((pydicom.uid.ExplicitVRLittleEndian, "<"), (pydicom.uid.ExplicitVRBigEndian, ">")):
            grid = {"GridFrameOffsetVector": [30, 32, 34, 36], "DoseGridScaling": 1e-5, **PLANE, **at(0)}
            self.save("dose.dcm", self.dataset(counts.astype(f"{order}u4"), Modality="RTDOSE", **grid), syntax)
            self.expect("dose.dcm", VALUES[0], MATRIX)

    def test_tables_padding_and_unused_bits(self):
        stored = VALUES[0, 0].astype("i2") - 4
        (table,) = item()
        table.add_new("LUTDescriptor", "SS", [20, -2, 16])
        table.add_new("LUTData", "OW", (np.arange(20, dtype="u2") ** 3).tobytes())
        self.save("a.dcm", self.dataset(stored, ModalityLUTSequence=[table]))
        self.expect("a.dcm", np.clip(stored + 2, 0, 19) ** 3)
        for modality, padded in (("CT", np.nan), ("MR", stored - 1024)):
            dataset = self.dataset(stored, Modality=modality, RescaleSlope=1, RescaleIntercept=-1024)
            dataset.add_new("PixelPaddingValue", "SS", -1)
            dataset.add_new("PixelPaddingRangeLimit", "SS", -3)
            self.save("a.dcm", dataset)
            self.expect("a.dcm", np.where((stored >= -3) & (stored <= -1), padded, stored - 1024))
        self.save("a.dcm", self.dataset(stored & 0x40FF | 0x2000, BitsStored=8, HighBit=7, **PLANE, **at(0)))
        self.expect("a.dcm", stored, MATRIX * [1, 1, 0.5, 1])

    def test_a_mosaic(self):
        tiles = np.block([[VALUES[0, 0], VALUES[0, 1]], [VALUES[0, 2], 0 * VALUES[0, 3]]])
        corner = {"ImagePositionPatient": [10 - 3 * 0.5, 20 - 2.5 * 0.75, 30], "SpacingBetweenSlices": 2}
        dataset = self.dataset(tiles, ImageType=["ORIGINAL", "PRIMARY", "MOSAIC"], **PLANE, **corner)
        self.save("a.dcm", dataset)
        self.refuse("info a.dcm", "mosaic that does not say how many")
        dataset.private_block(0x19, "SIEMENS MR HEADER", create=True).add_new(0x0A, "US", 3)
        self.save("a.dcm", dataset)
        self.expect("a.dcm", VALUES[0, :3], MATRIX)

    def test_another_makers_mosaic_is_refused(self):
        self.save("a.dcm", self.dataset(VALUES[0, 0], ImageType=["ORIGINAL", "PRIMARY", "M", "GRID"]))
        self.refuse("info a.dcm", "mosaic.*dcm2niix")

    def test_the_spacing_in_the_patient_wins_and_frames_touch(self):
        self.save("a.dcm", self.dataset(VALUES[0], **PLANE, **at(0), ImagerPixelSpacing=[9, 9], SliceThickness=2))
        self.expect("a.dcm", VALUES[0], MATRIX)
        self.save("a.dcm", self.dataset(VALUES[0, 0], ImagerPixelSpacing=[0.75, 0.5]))
        self.expect("a.dcm", VALUES[0, 0], np.diag([0.5, 0.75, 1, 0])[:3])

    def test_time_goes_before_the_instance_numbers(self):
        for times in (
            [{"Modality": "PT", "FrameReferenceTime": time} for time in (900, 30000)],
            [{"Modality": "PT", "AcquisitionTime": time} for time in ("095959", "100000.5")],
            [{"Modality": "PT", "ImageIndex": index} for index in (1, 5)],
            [{"AcquisitionDate": f"2020010{day}", "AcquisitionTime": time} for day, time in ((1, "2359"), (2, "0001"))],
        ):
            for time, level in np.ndindex(2, 4):
                facts = PLANE | at(level) | times[time] | {"InstanceNumber": 9 - 4 * time - level}
                self.save(f"scan/{level}{1 - time}", self.dataset(VALUES[time, level], **facts))
            self.expect("scan", VALUES, MATRIX, "--as-channels")

    def test_magnitude_and_phase_are_two_series(self):
        def by_type(dataset, part):
            dataset.ImageType = ["ORIGINAL", "PRIMARY", "MP"[part] + "_FFE", "MP"[part], "FFE"]

        def by_private_number(dataset, part):
            dataset.private_block(0x43, "GEMS_PARM_01", create=True).add_new(0x2F, "SS", part)

        for mark in (by_type, by_private_number):
            for part, level in np.ndindex(2, 4):
                mark(dataset := self.dataset(VALUES[part, level], **PLANE, **at(level)), part)
                self.save(f"scan/{1 - part}{level}", dataset)
            self.refuse("learn scan --dictionary d.mha", "--series: 1: MR '' MAGNITUDE, 6x5x4; 2: MR '' PHASE")
            for part in (0, 1):
                self.expect("scan", VALUES[part], MATRIX, f"--series {part + 1}")
        dataset = self.enhanced(list(np.ndindex(2, 4)))
        for number, frame in enumerate(dataset.PerFrameFunctionalGroupsSequence):
            frame.MRImageFrameTypeSequence = item(ComplexImageComponent=["REAL", "IMAGINARY"][number // 4])
        self.save("a.dcm", dataset)
        self.refuse("learn a.dcm --dictionary d.mha", "1: MR '' REAL, 6x5x4; 2: MR '' IMAGINARY")

    def test_gated_spect_follows_its_vectors(self):
        facts = {"Modality": "NM", "SpacingBetweenSlices": 2} | PLANE | at(0)
        for frames in (list(np.ndindex(2, 4)), [(slot, level) for level in (3, 1, 0, 2) for slot in (1, 0)]):
            slots, levels = (np.array(frames) + 1).T.tolist()
            pixels = np.array([VALUES[frame] for frame in frames])
            self.save("a.dcm", self.dataset(pixels, TimeSlotVector=slots, SliceVector=levels, **facts))
            self.expect("a.dcm", VALUES, MATRIX, "--as-channels")

    def test_descriptions_come_out_as_utf_8(self):
        for character_set, words in (("ISO_IR 100", "Schädel"), ("ISO_IR 144", "Череп"), ("ISO_IR 192", "頭部")):
            for number in (1, 2):
                facts = {"SpecificCharacterSet": character_set, "SeriesDescription": words}
                self.save(f"scan/{number}", self.dataset(VALUES[0, 0], SeriesInstanceUID=f"1.{number}", **facts))
            self.assertIn(f"2: MR '{words}'", self.succeed("info scan").stdout)

    def test_run_length_colour_of_any_depth(self):
        for kind in ("u1", "u2", "u4"):
            colours = np.random.default_rng(1).integers(0, 2 ** min(24, 8 * int(kind[1])), (5, 6, 3), kind)
            colours[1:4] = 7
            dataset = self.dataset(colours, SamplesPerPixel=3, PhotometricInterpretation="RGB", PlanarConfiguration=0)
            planes = colours.astype(f">{kind}").view("u1").reshape(30, -1).T
            segments = [bytes([5, *plane[:6], 128, 257 - 18, plane[6], 5, *plane[24:], 0]) for plane in planes]
            starts = [len(segments), *range(64, 64 + 18 * len(segments), 18)]
            frame = np.pad(starts, (0, 16 - len(starts))).astype("<u4").tobytes() + b"".join(segments)
            dataset.PixelData = encapsulate([frame])
            self.save("a.dcm", dataset, pydicom.uid.RLELossless)
            self.expect("a.dcm", colours)

    def test_palettes_plain_and_segmented(self):
        indices = (VALUES[0, 0] % 8).astype("u1")
        for name, entries in (("", np.arange(8) * 1000), ("Segmented", np.array([0, 2, 0, 1000, 1, 6, 7000]))):
            dataset = self.dataset(indices, PhotometricInterpretation="PALETTE COLOR")
            for colour in ("Red", "Green", "Blue"):
                dataset.add_new(f"{colour}PaletteColorLookupTableDescriptor", "US", [8, 0, 16])
                values = entries + (entries >= 1000) * entries * len(colour) // 1000
                dataset.add_new(f"{name}{colour}PaletteColorLookupTableData", "OW", values.astype("u2").tobytes())
            self.save("a.dcm", dataset)
            self.expect("a.dcm", indices[..., None] * np.array([1003.0, 1005, 1004]))
            np.testing.assert_array_equal(self.read("seen.mha")[0], apply_color_lut(indices, dataset))

    def test_lossless_codecs_and_halved_colour(self):
        plain = pydicom.dcmread(SAMPLES / "MR_small.dcm").pixel_array
        for name in ("jp2klossless", "jpeg_ls_lossless"):
            self.expect(SAMPLES / f"MR_small_{name}.dcm", plain)
        halved = SAMPLES / "SC_ybr_full_422_uncompressed.dcm"
        self.expect(halved, convert_color_space(pydicom.dcmread(halved).pixel_array, "YBR_FULL", "RGB"))

    def test_a_header_that_claims_too_much(self):
        for claim in ({"NumberOfFrames": 2**31 - 1}, {"Rows": 65535, "Columns": 65535}):
            self.save("a.dcm", self.dataset(VALUES[0], **claim))
            self.refuse("info a.dcm", "ends before its last pixel")

    def test_deflated_frames_and_bytes_in_big_endian_words(self):
        frames = np.random.default_rng(1).integers(0, 60000, (3, 130, 131), "u2")
        self.save("a.dcm", self.dataset(frames), pydicom.uid.DeflatedExplicitVRLittleEndian)
        self.expect("a.dcm", frames)
        odd = np.arange(2 * 3 * 5, dtype="u1").reshape(2, 3, 5)
        swapped = odd.ravel().view("u2").byteswap().view("u1").reshape(odd.shape)
        self.save("a.dcm", self.dataset(swapped), pydicom.uid.ExplicitVRBigEndian)
        self.expect("a.dcm", odd)


class DamagedDicomTest(DicomFileTest):
    def test_frames_that_would_fail_an_assertion_of_gdcm(self):
        for name, marker, offset, value, cause in (
            ("SC_rgb_jpeg_dcmtk", b"JFIF", 5, 9, "JFIF version"),
            ("SC_rgb_jpeg_dcmtk", b"\xff\xc0", 4, 7, "precision"),
            ("SC_rgb_jpeg_dcmtk", b"\xff\xc0", 0, 0, "marker is missing"),
            ("SC_rgb_dcmtk_+eb+cr", b"Adobe", 11, 5, "colour transform"),
            ("MR_small_jpeg_ls_lossless", b"\xff\xf7", 9, 2, "another size"),
            ("MR_small_jp2klossless", b"\xff\x52", 2, 0xFF, "cut short"),
        ):
            data = bytearray((SAMPLES / f"{name}.dcm").read_bytes())
            data[data.index(marker, data.rindex(b"\xe0\x7f\x10\0")) + offset] = value
            (self.folder / "a.dcm").write_bytes(data)
            self.refuse("learn a.dcm --dictionary d.mha", f"compressed pixels are damaged.*{cause}")

    def test_sequences_without_end(self):
        opening = b"\x08\0\x40\x11SQ\0\0\xff\xff\xff\xff\xfe\xff\0\xe0\xff\xff\xff\xff"
        (self.folder / "a.dcm").write_bytes(bytes(128) + b"DICM" + opening * 100_000)
        self.refuse("info a.dcm", "header is damaged.*nest too deeply")

    def test_changed_and_cut_files_end_in_an_image_or_an_error(self):
        random = np.random.default_rng(1)
        names = [f"MR_small_{kind}" for kind in ("implicit", "bigendian", "RLE", "jp2klossless", "jpeg_ls_lossless")]
        for name in (*names, "image_dfl", "JPGExtended", "SC_rgb_jpeg_gdcm"):
            whole = np.fromfile(SAMPLES / f"{name}.dcm", "u1")
            for trial in range(6):
                data = whole[: random.integers(132, len(whole)) if trial == 0 else None].copy()
                data[random.integers(132, min(len(data), 3200), 2 * trial)] = random.integers(0, 256, 2 * trial)
                data.tofile(self.folder / "a.dcm")
                result = self.launch(PROGRAM, "info", "a.dcm")
                self.assertIn(result.returncode, (0, 1), (name, trial))
                self.assertEqual("error: cannot read a.dcm: " in result.stderr, result.returncode == 1, result.stderr)
