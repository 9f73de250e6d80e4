"""Signals as loggers, spreadsheets and pandas save them."""

import numpy as np
from harness import ProgramTest

NAN = np.nan
PAIRS = [[1.5, 2], [3, -4], [5, 6], [7, 8]]


def table(header, times, end=""):
    return header + "".join(f"{time},{a},{b}{end}\n" for time, (a, b) in zip(times, PAIRS))


class CsvTest(ProgramTest):
    def check(self, text, values, warning="", spacing=None):
        with self.subTest(text):
            (self.folder / "a.csv").write_bytes(text.encode())
            self.expect("a.csv", np.array(values, float))
            self.assertEqual("a.csv" in self.messages, bool(warning), self.messages)
            self.assertIn(warning, self.messages)
            if spacing is not None:
                self.assertAlmostEqual(float(self.header("seen.mha")["ElementSpacing"]), spacing)

    def test_time_is_no_channel(self):
        self.check(table("time,a,b\ns,mV,mV\n", [0, 0.5, 1, 1.5]), PAIRS, spacing=0.5)
        self.check(table("Log 3\n'Elapsed time','I','II'\n'seconds','mV','mV'\n", [0, 2, 4, 6]), PAIRS, spacing=2)
        self.check(table("time,a,b\n-,-,-\n", range(4)), PAIRS)
        self.check(table("time,a,b\n", [0.0, 0.1, 0.1, 0.2]), PAIRS)
        self.check(table("time,a,b\n", ["", 2, 4, 6]), PAIRS, spacing=2)
        self.check(table("time,a,b\n", [0, 1, 9, 10]), PAIRS, "uneven")
        self.check(table("time,a,b\n,,\n", [0, 1, 2, 3]), PAIRS, spacing=1)
        self.check("a,time,b\n1,0,2\n3,5,4\n", [[1, 2], [3, 4]], spacing=5)
        self.check("t,v\n20,1\n19,2\n21,3\n", [[20, 1], [19, 2], [21, 3]], "does not rise")
        ramp = [[row / 4, row % 3] for row in range(12)]
        self.check("".join(f"{a},{b}\n" for a, b in ramp), ramp, "name it time")

    def test_a_trailing_separator_is_no_channel(self):
        for header, end in (("time,a,b,\n", ","), ("time,a,b\n", ","), ("time,a,b,\n", ""), ("time,a,b,,\n", ",,")):
            self.check(table(header, range(4), end), PAIRS)
        self.check("1;2;\n3;4;\n", [[1, 2], [3, 4]])
        self.check("a,b\n1,\n2,\n", [[1, NAN], [2, NAN]])

    def test_decimal_commas_in_one_column(self):
        self.check("volts\n1,5\n-0,25\n3,75\n", [1.5, -0.25, 3.75])
        self.check("1,5\n2,05\n", [1.5, 2.05])
        self.check("volts\n1,5\n2\n3,5\n", [1.5, 2, 3.5])
        self.check("left,right\n1,5\n2,05\n", [[1, 5], [2, 5]])
        self.check("1,5\n2,-3\n", [[1, 5], [2, -3]])
        self.check("1,5\n2,3\n", [[1, 5], [2, 3]], "could be decimal marks")
        for text, cause in (("volts\n1,5\n2,3\n", "could be decimal marks"), ("a,b\n1,5,2,5\n3,5,4,5\n", "twice")):
            (self.folder / "a.csv").write_text(text)
            self.refuse("info a.csv", cause)

    def test_blank_cells_keep_their_place(self):
        self.check("v\r\n1\r\n2\r\n\r\n\r\n5\r\n\r\n", [1, 2, NAN, NAN, 5])
        self.check("v\n\n2\n3\n", [NAN, 2, 3])
        self.check("\n# comment\n\n2\n3\n", [2, 3])
        self.check("v\r\r\n1\r\r\n2\r\r\n3\r\r\n", [1, 2, 3])
        self.check("a,b\n,\n1,2\n,\n3,4\n", [[NAN, NAN], [1, 2], [NAN, NAN], [3, 4]])
        for spelling in ("n/a", "N/A", "null", "None", "<NA>", "-"):
            self.check(f"a,b\n1.5,{spelling}\n3,4\n", [[1.5, NAN], [3, 4]])
            self.check(f"a\n{spelling}\n3\n", [NAN, 3])

    def test_a_faulty_first_sample_does_not_pass_for_a_header(self):
        self.check("a,b\n1,oops\n3,4\n5,6\n", [[3, 4], [5, 6]], "line 2 has text")
        for fault in ("inf", "#DIV/0!"):
            (self.folder / "a.csv").write_text(f"a\n{fault}\n2\n3\n")
            self.refuse("info a.csv", "line 2")

    def test_columns_of_text_and_dates_are_left_out(self):
        dates = [f"2024-01-01 00:00:0{second}" for second in range(4)]
        for header in ("time,a,b\n", ",0,1\n", "date,400,450\n", ""):
            self.check(table(header, dates), PAIRS, "column 1 holds dates")
        self.check(table("", ["rest", "rest", "run", "run"]), PAIRS, "column 1 holds text")
        self.check(table(",a,b,note\n", range(4), ',"fine, thanks"'), PAIRS, "column 4 holds text")
        self.check("a,note,b\n,start,2\n3,,4\n", [[NAN, 2], [3, 4]], "column 2 holds text")
        for text in ("a,b\n1,2\n3,4\nEND\n", "a,b\n1,2\n3,4\n5,oops\n"):
            (self.folder / "a.csv").write_text(text)
            self.refuse("info a.csv", "line 4")

    def test_a_space_of_latin_1_is_no_part_of_a_letter(self):
        flags = "--atoms 1 --atom-size 1 --lambda 1e30 --dictionary d.mha --residual r.csv"
        (self.folder / "a.csv").write_bytes("time,Intensità\n0,1\n1,".encode() + b"\xa02\n")
        self.succeed(f"learn a.csv {flags}")
        self.assertEqual((self.folder / "r.csv").read_bytes().decode(), "time,Intensità\n0,1\n1,2\n")

    def test_an_output_keeps_the_names_as_text(self):
        (self.folder / "a.csv").write_text('Time;=1+2;"a,""b"""\ns;mV;-\n0;1,5;2\n0,5;3;4\n')
        flags = "--atoms 2 --atom-size 1 --lambda 1e30 --dictionary d.mha"
        self.succeed(f"learn a.csv {flags} --residual r.csv --codes c.csv")
        self.succeed(f"learn a.csv {flags} --residual r.tsv")
        self.assertEqual((self.folder / "r.csv").read_text(), 'Time,\'=1+2,"a,""b"""\ns,mV,-\n0,1.5,2\n0.5,3,4\n')
        self.assertEqual((self.folder / "r.tsv").read_text().splitlines()[1:3], ["s\tmV\t-", "0\t1.5\t2"])
        self.assertEqual((self.folder / "c.csv").read_text().splitlines()[0], "time,channel_0,channel_1")
