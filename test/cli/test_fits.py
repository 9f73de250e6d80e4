import bz2
import gzip
import warnings

import numpy as np
from astropy.io import fits
from astropy.wcs import WCS
from harness import PROGRAM, ProgramTest, plant, random_atoms
from numpy.testing import assert_allclose, assert_array_equal

RAMP = np.arange(30 * 40).reshape(30, 40)
SKY = {
    **{"CTYPE1": "RA---TAN-SIP", "CRVAL1": 150.1, "CRPIX1": 12.5, "CD1_1": -2e-4, "CD1_2": 1e-5},
    **{"CTYPE2": "DEC--TAN-SIP", "CRVAL2": -32.2, "CRPIX2": 9.0, "CD2_1": 1e-5, "CD2_2": 2e-4},
    **{"A_ORDER": 2, "A_2_0": 1e-3, "B_ORDER": 2, "B_1_1": -2e-3},
}


class FitsTest(ProgramTest):
    def save(self, name: str, *hdus: object, **options: object) -> None:
        fits.HDUList(list(hdus)).writeto(self.folder / name, overwrite=True, **options)

    def load(self, name: str) -> tuple[np.ndarray, fits.Header]:
        with fits.open(self.folder / name, memmap=False) as hdus:
            hdus.verify("exception")
            return hdus[-1].data, hdus[-1].header

    def test_every_pixel_type(self) -> None:
        for kind in ("u1", "i1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"):
            with self.subTest(kind):
                limits = np.finfo("f4") if kind[0] == "f" else np.iinfo(kind)
                pixels = (RAMP % 100).astype(kind)
                pixels[0, :2] = limits.min, limits.max
                self.save("a.fits", fits.PrimaryHDU(pixels.copy()))
                assert_allclose(self.pixels_of("a.fits"), pixels.astype(float), rtol=1e-7)

    def test_scaling_and_blanks(self) -> None:
        for kind, scale, zero in (("u1", 1, 0), ("i2", 0.25, -7), ("i2", 1, 32768), ("i4", 1e-3, 1e9), ("i8", 2, 0)):
            with self.subTest(kind=kind, scale=scale):
                stored = (RAMP % 200).astype(kind)
                hdu = fits.PrimaryHDU(stored.copy())
                hdu.header.update(BSCALE=scale, BZERO=zero, BLANK=77)
                self.save("a.fits", hdu)
                expected = np.where(stored == 77, np.nan, stored.astype(float) * scale + zero)
                assert_allclose(self.pixels_of("a.fits"), expected, rtol=1e-12)

    def test_compressed_files_and_other_endings(self) -> None:
        sky = np.random.default_rng(1).normal(size=(30, 40)).astype("f4")
        sky[4, 5] = np.nan
        for method, pixels in (
            ("RICE_1", RAMP.astype("u2")),
            ("HCOMPRESS_1", RAMP.astype("i4")),
            ("GZIP_2", RAMP.astype("i2")),
        ):
            self.save("a.fz", fits.PrimaryHDU(), fits.CompImageHDU(pixels.copy(), compression_type=method))
            assert_array_equal(self.pixels_of("a.fz"), pixels)
        self.save("a.fits", fits.PrimaryHDU(sky))
        whole = (self.folder / "a.fits").read_bytes()
        for name in ("b.fit", "b.fts", "B.FITS", "b.fits.gz", "M31.Z.FITS.GZ", "b.fits.fz"):
            with self.subTest(name):
                (self.folder / f"in-{name}").write_bytes(gzip.compress(whole) if name[-2:] in "gz GZ" else whole)
                assert_array_equal(self.pixels_of(f"in-{name}"), sky)
                self.succeed(f"encode a.fits --dictionary dot.mha --regularization 1 --residual {name}")
                assert_array_equal(self.load(name)[0], sky)
                assert_array_equal(self.pixels_of(name), sky)

    def test_a_name_is_only_a_name(self) -> None:
        self.save("a.fits", fits.PrimaryHDU(RAMP * 0))
        self.save("b.fits", fits.PrimaryHDU(RAMP))
        (self.folder / "mem:").mkdir()
        self.pixels_of("a.fits")
        for name in ("a.fits[1].fits", "a.fits+1.fits", "a(b).fits", "mem://a.fits", "!a.fits", "~a.fits", " a.fits"):
            with self.subTest(name):
                words = ("encode", "b.fits", "--dictionary", "dot.mha", "--regularization", 1, "--residual", name)
                self.launch(PROGRAM, *words, check=True)
                self.assertTrue((self.folder / name).is_file())
                assert_array_equal(self.pixels_of(name), RAMP)
        self.refuse("encode b.fits[0] --dictionary dot.mha", "No such file")
        assert_array_equal(self.load("a.fits")[0], 0)

    def test_choosing_an_hdu(self) -> None:
        table = fits.BinTableHDU.from_columns([fits.Column("a", "E", array=[1])])
        images = [
            fits.ImageHDU(RAMP + n, name=name, ver=v)
            for n, (name, v) in enumerate((("SCI", 1), ("ERR", 1), ("SCI", 2)))
        ]
        self.save("a.fits", fits.PrimaryHDU(), table, *images)
        for flags, offset in (("", 0), ("--hdu 3", 1), ("--hdu err", 1), ("--hdu SCI,2", 2)):
            assert_array_equal(self.pixels_of("a.fits", flags), RAMP + offset)
        self.assertTrue(np.isnan(self.pixels_of("a.fits", "--hdu 3 --mask a.fits --mask-hdu SCI")[0, 0]))
        for hdu, cause in (("0", "no pixels"), ("1", "no pixels"), ("9", "no HDU 9"), ("DQ", "no HDU DQ")):
            self.refuse(f"encode a.fits --dictionary dot.mha --hdu {hdu}", cause)
        self.refuse("encode image.mha --dictionary atoms.mha --hdu 1", "not FITS")
        self.save("a.fits", fits.PrimaryHDU(), table)
        self.refuse("encode a.fits --dictionary dot.mha", "no pixels")

    def test_an_absurd_header_is_refused(self) -> None:
        self.save("a.fits", fits.PrimaryHDU(RAMP))
        whole = (self.folder / "a.fits").read_bytes()
        (self.folder / "a.fits").write_bytes(whole.replace(b"        40", b"2000000000", 1))
        self.refuse("encode a.fits --dictionary atoms.mha", "ends before its last pixel")

    def test_outputs_keep_the_sky_and_drop_stale_cards(self) -> None:
        note = "a long note, with commas & more " * 5 + "ends"
        header = fits.Header({**SKY, "NOTE": note, "HIERARCH ESO DET GAIN": 2.5, "DATAMAX": 1199, "INHERIT": True})
        self.write("atoms.mha", atoms := random_atoms(3, 4, 5, 1))
        for hdu in (fits.ImageHDU, fits.CompImageHDU):
            primary = fits.PrimaryHDU(header=fits.Header({"TELESCOP": "HST", "NOTE": "other"}))
            self.save("a.fits", primary, hdu(RAMP.astype("u2"), header.copy(), name="SCI"), checksum=True)
            outputs = "--reconstruction r.fits --residual e.fits.gz --codes c.fits --activations table.csv"
            self.succeed(f"encode a.fits --dictionary atoms.mha {outputs}")
            assert_allclose(self.load("r.fits")[0], plant((30, 40), atoms, self.table())[..., 0], atol=0.01)
            row = self.table()[0]
            self.assertAlmostEqual(
                self.load("c.fits")[0][int(row["atom"]), int(row["j"]), int(row["i"])] / row["value"], 1, 5
            )
            for name in ("r.fits", "e.fits.gz", "c.fits"):
                found = self.load(name)[1]
                self.assertEqual((found["NOTE"], found["ESO DET GAIN"], found["TELESCOP"]), (note, 2.5, "HST"))
                self.assertFalse(
                    {"BZERO", "DATAMAX", "CHECKSUM", "DATASUM", "ZIMAGE", "XTENSION", "INHERIT"} & set(found)
                )
                with warnings.catch_warnings(action="ignore"):
                    assert_array_equal(WCS(found, naxis=2).all_pix2world(39, 3, 0), WCS(header).all_pix2world(39, 3, 0))

    def test_trailing_axes_and_cubes(self) -> None:
        header = fits.Header({"CRVAL1": 5.0, "CRVAL3": 1.4e9, "PC1_3": 0.0, "CRVAL4": 1.0, "WCSAXES": 4})
        self.save("map.fits", fits.PrimaryHDU(RAMP.astype("f4")[None, None], header))
        self.succeed("learn map.fits --atoms 1 --atom-size 4x4 --iterations 2 --dictionary d.fits --residual e.fits")
        self.succeed("encode map.fits --dictionary d.fits")
        pixels, found = self.load("e.fits")
        self.assertEqual((pixels.shape, found["CRVAL4"]), ((1, 1, 30, 40), 1.0))

        cube = np.moveaxis(self.image, -1, 0)
        self.save("cube.fits", fits.PrimaryHDU(cube[None], header))
        assert_array_equal(self.pixels_of("cube.fits", axes=3), cube)
        self.succeed(
            "encode cube.fits --as-channels --dictionary atoms.mha --refit --reconstruction r.fits --codes c.fits"
        )
        pixels, found = self.load("r.fits")
        assert_allclose(pixels, cube[None], atol=0.01)
        self.assertEqual(found["CRVAL3"], 1.4e9)
        pixels, found = self.load("c.fits")
        self.assertEqual((pixels.shape, [key for key in header if key in found]), ((4, 30, 40), ["CRVAL1"]))


class OddFileTest(ProgramTest):
    values = np.arange(24, dtype="i2").reshape(4, 6)

    def raw(self, *cards: str) -> bytes:
        first = fits.PrimaryHDU(self.values).header.tostring(endcard=False, padding=False)
        header = (first + "".join(card.ljust(80) for card in (*cards, "END"))).ljust(2880)
        return header.encode("latin1") + self.values.astype(">i2").tobytes()

    def test_no_padding_a_d_exponent_and_bzip2(self) -> None:
        content = self.raw("BSCALE  = 1.0d+1", "BZERO   = 5D-1")
        for packed in (content, gzip.compress(content), bz2.compress(content[:99]) + bz2.compress(content[99:])):
            (self.folder / "a.fits").write_bytes(packed)
            self.expect("a.fits", 10 * self.values + 0.5)
        for packed in (content[:-1], bz2.compress(content[:-1]), bz2.compress(content)[:-20]):
            (self.folder / "a.fits.bz2").write_bytes(packed)
            self.refuse("info a.fits.bz2", "ends before")
        (self.folder / "a.fits").write_bytes(self.raw("BSCALE  = ten"))
        self.refuse("info a.fits", "BSCALE is no number")

    def test_odd_cards_do_not_cost_the_output(self) -> None:
        odd = ("GAIN.SPE= 2.0", "A B     = 1", "lower   = 3", " INDENT = 4", "OBSERVER= 'Mu\xf1oz'", "OPEN    = 'quote")
        (self.folder / "a.fits").write_bytes(self.raw(*odd))
        self.expect("a.fits", self.values, flags="--codes c.fits")
        header = fits.getheader(self.folder / "c.fits")
        self.assertIn("GAIN.SPE= 2.0", header["COMMENT"])
        self.assertEqual(header["LOWER"], 3)

    def test_an_axis_of_one_pixel_in_any_place(self) -> None:
        cube = np.arange(120, dtype="f4").reshape(4, 5, 6)
        for place in range(4):
            stored = np.expand_dims(cube, place)
            fits.writeto(self.folder / "a.fits", stored, fits.Header({"CTYPE4": "STOKES"}), overwrite=True)
            self.succeed(
                "learn a.fits --atoms 2 --atom-size 2 --lambda 1e30 --dictionary d.mha --residual r.fits --codes c.fits"
            )
            assert_array_equal(fits.getdata(self.folder / "r.fits", memmap=False), stored)
            self.assertEqual(fits.getdata(self.folder / "c.fits", memmap=False).shape, (2, *stored.shape))
            self.assertEqual(fits.getval(self.folder / "c.fits", "CTYPE4"), "STOKES")

    def test_an_output_has_only_the_cards_that_hold_for_it(self) -> None:
        primary = fits.PrimaryHDU(header=fits.Header({"HIERARCH ESO DET GAIN": 1, "HIERARCH ESO TEL NAME": "UT1"}))
        cards = {"INHERIT": True, "HIERARCH ESO DET GAIN": 2, "WCSAXES": 3, "CTYPE1": "X", "CTYPE3": "FREQ"}
        cards |= {"CTYPE2": "WAVE-TAB", "PS2_0": "WCS-TAB", "CRVAL2": 1.0}
        fits.HDUList([primary, fits.ImageHDU(self.values, fits.Header(cards))]).writeto(self.folder / "a.fits")
        self.succeed("learn a.fits --atoms 2 --atom-size 2 --dictionary d.mha --residual r.fits --codes c.fits")
        residual, codes = (fits.getheader(self.folder / name) for name in ("r.fits", "c.fits"))
        self.assertEqual(list(residual["ESO*"].values()), [2, "UT1"])
        self.assertEqual([key for key in cards if key in residual][1:], ["WCSAXES", "CTYPE1", "CTYPE3"])
        self.assertEqual([key for key in cards if key in codes][1:], ["CTYPE1"])
