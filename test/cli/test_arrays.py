"""MRC maps, and the files that signals come in."""

import gzip
import struct

import numpy as np
from harness import ProgramTest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

VALUES = np.random.default_rng(1).integers(-100, 100, (3, 4, 5))
SIGNAL = np.random.default_rng(2).integers(-100, 100, (40, 2))


def mrc(values, mode, extended=0, axes=(1, 2, 3), largest=0, imod=(0, 0), size=(5, 4, 3)):
    order = ">" if values.dtype.byteorder == ">" else "<"
    header = struct.pack(
        f"{order}10i6f3i3f2i", *size, mode, 1, 0, 0, 5, 5, 5, 5, 10, 15, 90, 90, 90, *axes, 0, largest, 0, 1, extended
    )
    header = header.ljust(152, b"\0") + struct.pack(f"{order}2i", *imod)
    return (header.ljust(208, b"\0") + b"MAP ").ljust(1024 + extended, b"\0") + values.tobytes()


class MrcTest(ProgramTest):
    def test_modes_headers_and_the_order_of_axes(self):
        for kind, mode in (("i1", 0), (">i2", 1), ("f4", 2), ("f2", 12), (">f2", 12)):
            (self.folder / "a.mrc").write_bytes(mrc(VALUES.astype(kind), mode, extended=80))
            self.expect("a.mrc", VALUES, [[1, 0, 0, 1], [0, 2, 0, 0], [0, 0, 3, 0]])
        (self.folder / "a.map.gz").write_bytes(gzip.compress(mrc(VALUES.astype("f4"), 2, axes=(3, 1, 2))))
        self.expect("a.map.gz", VALUES, [[0, 1, 0, 0], [0, 0, 2, 0], [3, 0, 0, 3]])

    def test_bytes_are_unsigned_only_where_the_header_shows_it(self):
        for evidence in ({"largest": 255}, {"imod": (1146047817, 0)}):
            (self.folder / "a.mrc").write_bytes(mrc(VALUES.astype("i1"), 0, **evidence))
            self.expect("a.mrc", VALUES.astype("u1"))

    def test_a_huge_claim(self):
        (self.folder / "a.mrc").write_bytes(mrc(VALUES.astype("f4"), 2, size=(99999, 99999, 99999)))
        self.refuse("info a.mrc", "ends before")


class SignalTest(ProgramTest):
    def test_npy_of_any_type_and_order(self):
        for values in (SIGNAL[:, 0].astype(">i2"), np.asfortranarray(VALUES, "f2"), VALUES > 0, VALUES / 3):
            np.save(self.folder / "a.npy", values)
            self.expect("a.npy", values.astype(float))
            self.succeed("learn a.npy --atom-size 1 --lambda 1e30 --dictionary d.npy --residual r.npy")
            assert_array_equal(np.load(self.folder / "r.npy"), values)
        np.save(self.folder / "a.npy", SIGNAL)
        self.expect("a.npy", SIGNAL)
        self.assertIn("save them first and give --as-channels", self.messages)
        for values in (np.zeros(3, [("a", "f4")]), np.array(["text"]), np.array([None])):
            np.save(self.folder / "a.npy", values)
            self.refuse("info a.npy", "plain numbers")

    def test_csv_as_programs_write_it(self):
        holed = np.array([[1.5, 2], [np.nan, -4], [5, 6]])
        for text, values in (
            ("1.5\n2\n-3e2\n", [1.5, 2, -300]),
            ("1,2,3\n", [1, 2, 3]),
            ('volts\n1\n""\n3\n', [1, np.nan, 3]),
            ("# made by savetxt\n 1.5  2\nnan -4\n5 6\n", holed),
            ("Recording 7\r\nleft;right\r\n1,5;2\r\n;-4\r\n5;6\r\n;\r\n", holed),
            (",0,1\n0,1.5,2\n1,,-4\n2,5,6\n", holed),
            ("Time (s)\ta\tb\n2\t1.5\t2\n2.25\tNA\t-4\n2.5\t5\t6\n", holed),
        ):
            with self.subTest(text):
                (self.folder / "a.csv").write_text(text)
                self.expect("a.csv", np.array(values, float))
        self.succeed("learn a.csv --atom-size 1 --lambda 1e30 --dictionary d.mha --residual r.csv")
        self.assertEqual((self.folder / "r.csv").read_text().splitlines()[1::2], ["2,1.5,2", "2.5,5,6"])
        for text, cause in (
            ("1,2\n3,x\n", "line 2.*'x'"),
            ("1,2\n3,4,5\n", "line 2.*more cells"),
            ("a,b\n", "no line"),
            (",0", "no line"),
        ):
            (self.folder / "a.csv").write_text(text)
            self.refuse("info a.csv", cause)

    def test_wav_keeps_its_scale_its_rate_and_its_type(self):
        for samples in (SIGNAL.astype("u1"), SIGNAL.astype("i2"), SIGNAL.astype("i4") << 20, SIGNAL.astype("f4") / 99):
            wavfile.write(self.folder / "a.wav", 44100, samples)
            self.expect("a.wav", samples)
            self.succeed(
                "learn a.wav --atoms 2 --atom-size 1 --regularization 1e-3 --refit --dictionary d.mha"
                " --reconstruction r.wav"
            )
            rate, rebuilt = wavfile.read(self.folder / "r.wav")
            self.assertEqual((rate, rebuilt.dtype), (44100, samples.dtype))
            assert_allclose(rebuilt, samples, atol=0.02 * samples.max())
        (self.folder / "a.wav").write_bytes((self.folder / "a.wav").read_bytes()[:-16])
        self.refuse("info a.wav", "ends before")
