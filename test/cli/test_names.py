"""One concept has one name: --atom-size, SetAtomSize, atom_size and the property AtomSize."""

import ast
import re
from pathlib import Path
from xml.etree import ElementTree

from harness import ProgramTest

ROOT = Path(__file__).parents[2]
# The other front ends get images and give results as objects.
OF_FILES = {"hdu", "mask-hdu", "variance-hdu", "series", "as-channels", "help", "report", "mosaic"}
# Python and ParaView never join a launcher's ranks of their own accord.
OF_LAUNCHERS = {"alone"}
RESULTS = {"activations", "codes", "reconstruction", "residual"}


def as_flag(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", "-", name.strip("_")).lower()


class NameTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        text = self.succeed("encode --help").stdout + self.succeed("learn --help").stdout
        self.flags = (
            set(re.findall(r"^ +(?:-h, ?)? *--([a-z-]+)", text, re.MULTILINE)) - OF_FILES - RESULTS - OF_LAUNCHERS
        )
        self.assertIn("atom-size", self.flags)

    def test_the_filters_have_every_flag(self) -> None:
        text = "".join(header.read_text() for header in ROOT.glob("include/itkConvolutional*.h"))
        setters = {as_flag(name) for name in re.findall(r"(?:itkSet\w*Macro\(|^  Set)(\w+)", text, re.MULTILINE)}
        self.assertEqual(
            setters ^ (self.flags | OF_LAUNCHERS), {"communicator", "gather", "piece", "number-of-work-units"}
        )

    def test_python_has_every_flag(self) -> None:
        tree = ast.parse((ROOT / "wrapping/python/itk_dicodile/_solve.py").read_text())
        functions = [node for node in tree.body if getattr(node, "name", "") in ("encode", "learn")]
        names = {as_flag(name.arg) for node in functions for name in node.args.args + node.args.kwonlyargs}
        self.assertEqual(names ^ self.flags, {"image", "channel-axis", "communicator", "progress"})

    def test_paraview_has_every_flag(self) -> None:
        tree = ElementTree.parse(ROOT / "paraview-plugin/DiCoDiLe/Filters.xml")
        names = {as_flag(node.attrib["name"]) for node in tree.iterfind(".//*[@command]")}
        self.assertEqual(self.flags - names, set())
        own = {"input", "input-array", "use-dictionary-high-pass", "save-dictionary-as", "codes"}
        self.assertEqual(names - self.flags, own | {"columns", "gap", "scale-each-atom"})

    def test_the_manual_has_every_flag(self) -> None:
        manual = set(re.findall(r"--([a-z-]+)", (ROOT / "docs/command-line.md").read_text()))
        self.assertEqual(self.flags - manual, set())
