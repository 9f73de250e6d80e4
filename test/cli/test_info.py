import re

import numpy as np
from astropy.io import fits
from harness import ProgramTest
from test_medical import STUDIES


class InfoTest(ProgramTest):
    def info(self, arguments):
        text = self.succeed(f"info {arguments}").stdout
        return {
            name: " ".join(rest.split())
            for name, rest in re.findall(r"^(\S.{10}) (.*(?:\n +.*)*)", text, re.M)
            for name in [name.strip()]
        }

    def test_an_image(self):
        pixels = (np.random.default_rng(1).normal(size=(200, 300, 2)) * [1, 5]).astype("f4")
        pixels[0, :4, 0] = np.nan, np.inf, -50, 60
        self.write("a.mha", pixels, Offset="5 6", ElementSpacing="0.5 2")
        found = self.info("a.mha")
        np.testing.assert_allclose(np.array(found.pop("noise").split(), float), [1, 5], rtol=0.03)
        self.assertRegex(found.pop("noise model"), r"^white; a pixel's standard deviation is (4\.9\d|5|5\.0\d) in the")
        expected = {"format": "MetaImage", "size": "300 x 200", "channels": "2", "type": "float", "spacing": "0.5 2"}
        expected |= {"origin": "5 6", "directions": "1 0 0 1", "range": "-50 to 60", "missing": "1", "infinite": "1"}
        self.assertEqual(found, expected)

    def test_what_there_is_to_choose_from(self):
        hdus = [
            fits.ImageHDU(np.full((2, 3), 7), name="SCI"),
            fits.BinTableHDU(),
            fits.ImageHDU(np.ones(4), name="ERR"),
        ]
        fits.HDUList([fits.PrimaryHDU(), *hdus]).writeto(self.folder / "a.fits")
        self.assertEqual(self.info("a.fits")["--hdu"], "1: SCI 3x2 3: ERR 4")
        self.assertEqual(self.info("a.fits --hdu ERR")["size"], "4")
        self.assertRegex(self.info(STUDIES / "98892001")["--series"], "1: CT.* 3: CT .*16x16x5")
        self.refuse(f"info {STUDIES / '98892001'} --series 9", "--series")
        self.refuse("info absent.mha", "No such file")

    def test_a_dictionary(self):
        self.succeed("learn image.mha --atoms 2 --atom-size 6x5 --high-pass 1.5 --iterations 1 --dictionary d.nii")
        found = self.info("d.nii")
        self.assertEqual([found[name] for name in ("atoms", "atom size", "high-pass")], ["2", "6 x 5", "1.5"])
