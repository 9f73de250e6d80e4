"""Catalogues, regions and tables, as Astropy reads them."""

from pathlib import Path

import numpy as np
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Table
from astropy.wcs import WCS
from harness import ProgramTest
from headers import PLATE, SYSTEMS, odd_skies
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from sources import star_field


class CatalogueTest(ProgramTest):
    def detect(self, cards, catalogue, flags=""):
        fits.writeto(self.folder / "sky.fits", star_field()[0].astype("f4"), fits.Header(cards), overwrite=True)
        self.warnings = self.succeed(f"detect sky.fits --catalogue {catalogue} {flags}").stderr
        return Table.read(self.folder / catalogue)

    def test_the_three_formats_hold_the_same_rows_and_two_have_units(self):
        cards = PLATE | SYSTEMS["plain"] | {"BUNIT": "MJy/sr"}
        plain = self.detect(cards, "found.csv")
        self.assertGreater(len(plain), 70)
        for name in ("found.ecsv", "found.fits"):
            table = self.detect(cards, name)
            self.assertEqual(table.colnames, plain.colnames)
            for column in table.colnames:
                assert_array_equal(table[column], plain[column])
            self.assertEqual([table[column].unit for column in ("i", "ra", "flux")], ["pix", "deg", "MJy/sr"])
            self.assertEqual((table["atom"].dtype.kind, table["flags"].dtype.kind), ("i", "i"))

    def test_the_columns_of_version_1_keep_their_meaning(self):
        kept = Table.read(Path(__file__).parent / "data/version-1.ecsv")
        table = self.detect(PLATE | SYSTEMS["plain"] | {"BUNIT": "adu"}, "found.ecsv", "--significance 200")
        for name in kept.colnames:
            self.assertEqual((table[name].unit, table[name].dtype), (kept[name].unit, kept[name].dtype))

    def test_ra_and_dec(self):
        for name, cards in SYSTEMS.items():
            with self.subTest(name):
                table = self.detect(PLATE | cards, "found.fits")
                expected = WCS(fits.getheader(self.folder / "sky.fits")).pixel_to_world(*[table[a].value for a in "ij"])
                self.assertLess(SkyCoord(table["ra"], table["dec"]).separation(expected.icrs).arcsec.max(), 0.002)
                self.assertTrue(((table["ra"] >= 0) & (table["ra"] < 360)).all())

    def test_headers_that_wcslib_misreads_or_refuses(self):
        for name, (cards, plain) in odd_skies().items():
            with self.subTest(name):
                table = self.detect(cards, "found.fits")
                expected = WCS(fits.Header(plain)).pixel_to_world(table["i"].value, table["j"].value)
                self.assertLess(SkyCoord(table["ra"], table["dec"]).separation(expected).arcsec.max(), 0.002)

    def test_the_frame_is_named(self):
        for cards, keywords, warns in (
            (SYSTEMS["plain"], {"RADESYS": "ICRS"}, False),
            (SYSTEMS["galactic"] | {"EQUINOX": 1950.0}, {"RADESYS": "ICRS"}, False),
            (SYSTEMS["plain"] | {"EQUINOX": 2000.0}, {"RADESYS": "FK5", "EQUINOX": 2000}, False),
            (SYSTEMS["plain"] | {"EQUINOX": "B1950"}, {"RADESYS": "FK4", "EQUINOX": 1950}, True),
            (SYSTEMS["plain"] | {"EPOCH": 1975.0, "RADECSYS": "FK5"}, {"RADESYS": "FK5", "EQUINOX": 1975}, True),
        ):
            for name in ("found.fits", "found.ecsv"):
                meta = self.detect(PLATE | cards, name).meta
                self.assertEqual({key: meta[key] for key in ("RADESYS", "EQUINOX") if key in meta}, keywords)
                self.assertEqual("not in ICRS" in self.warnings, warns)

    def test_ecliptic_coordinates_become_equatorial(self):
        for equinox in (2000.0, 1900.0):
            cards = PLATE | {"CTYPE1": "ELON-TAN", "CTYPE2": "ELAT-TAN", "RADESYS": "FK5", "EQUINOX": equinox}
            table = self.detect(cards | {"CRVAL1": 80}, "found.fits")
            longitude, latitude = WCS(cards | {"CRVAL1": 80}).all_pix2world(table["i"], table["j"], 0)
            frame = {"unit": "deg", "equinox": f"J{equinox}"}
            expected = SkyCoord(longitude, latitude, frame="barycentricmeanecliptic", **frame)
            found = SkyCoord(table["ra"], table["dec"], frame="fk5", **frame)
            self.assertLess(found.separation(expected).arcsec.max(), 0.1)

    def test_wrong_coordinates_cost_only_their_columns(self):
        for fault in ({"CTYPE2": "DEC--XYZ"}, {"CRVAL1": "10:00:00"}):
            table = self.detect(PLATE | SYSTEMS["plain"] | fault, "found.csv")
            self.assertNotIn("ra", table.colnames)
            self.assertIn("no ra and dec", self.warnings)

    def test_a_keyword_may_be_repeated(self):
        cards = PLATE | SYSTEMS["plain"]
        assert_array_equal(self.detect([("CTYPE2", "Y"), *cards.items()], "a.csv"), self.detect(cards, "b.csv"))

    def test_a_unit_stays_text(self):
        for unit in ('a"}, b: [#', "o'clock / it's", "long " * 20 + "unit"):
            self.assertEqual(str(self.detect({"BUNIT": unit}, "found.ecsv")["flux"].unit), unit)
            self.detect({"BUNIT": unit}, "found.fits")
            self.assertEqual(fits.getdata(self.folder / "found.fits").columns["flux"].unit, unit)

    def test_regions_count_from_1_and_the_overlay_marks_each_source(self):
        table = self.detect({}, "found.csv", "--regions found.reg --overlay found.png")
        lines = (self.folder / "found.reg").read_text().splitlines()
        circles = np.array([line[7 : line.index(")")].split(",") for line in lines[2:]], float)
        self.assertEqual(lines[1], "image")
        assert_allclose(circles[:, :2] - 1, np.column_stack([table["i"], table["j"]]))
        picture = np.asarray(Image.open(self.folder / "found.png").convert("RGB"), int)[::-1]
        zoom, marked = len(picture) / 128, np.ptp(picture, axis=-1) > 50
        marks = (np.argwhere(marked) + 0.5) / zoom - 0.5
        distances = np.hypot(marks[:, 1:] - table["i"].value, marks[:, :1] - table["j"].value)
        self.assertLess(max(distances.min(0).max(), distances.min(1).max()), 6)

    def test_activations_in_each_format_are_read_back(self):
        self.succeed("encode image.mha --dictionary atoms.mha --activations t.csv --reconstruction first.mha")
        # Releases that knew only CSV wrote it under any name.
        (self.folder / "old.fits").write_bytes((self.folder / "t.csv").read_bytes())
        for name in ("t.fits", "t.ecsv"):
            self.succeed(f"encode image.mha --dictionary atoms.mha --activations {name}")
            self.assertEqual([dict(row) for row in Table.read(self.folder / name)], self.table("t.csv"))
        Table.read(self.folder / "t.ecsv").write(self.folder / "spaces.ecsv")
        for name in ("t.fits", "t.ecsv", "spaces.ecsv", "old.fits"):
            self.succeed(f"reconstruct image.mha {name} --dictionary atoms.mha --reconstruction again.mha")
            assert_array_equal(self.read("again.mha"), self.read("first.mha"))
