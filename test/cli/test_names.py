"""One concept has one name: --atom-size, SetAtomSize, atom_size and the property AtomSize."""

import ast
import re
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from harness import ProgramTest

ROOT = Path(__file__).parents[2]
# The other front ends get images and give results as objects.
OF_FILES = {"hdu", "mask-hdu", "variance-hdu", "series", "as-channels", "help", "report", "mosaic"}
OF_FILES |= {"quality-hdu", "within-hdu", "overlay", "regions", "gallery"}
# Python and ParaView never join a launcher's ranks of their own accord.
OF_LAUNCHERS = {"alone"}
RESULTS = {"activations", "codes", "reconstruction", "residual", "catalogue", "patterns", "noise-map"}


def as_flag(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", "-", name.strip("_")).lower()


class NameTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.flags = self.flags_of("encode") | self.flags_of("learn")
        self.of_detection = self.flags_of("detect")
        self.of_restoration = self.flags_of("restore")
        self.assertIn("atom-size", self.flags & self.of_detection)

    def flags_of(self, command: str) -> set[str]:
        text = self.succeed(f"{command} --help").stdout
        return set(re.findall(r"^ +(?:-h, ?)? *--([a-z-]+)", text, re.MULTILINE)) - OF_FILES - RESULTS - OF_LAUNCHERS

    def test_the_filters_have_every_flag(self) -> None:
        def setters(pattern: str) -> set[str]:
            text = "".join(header.read_text() for header in ROOT.glob(f"include/itkConvolutional{pattern}.h"))
            return {as_flag(name) for name in re.findall(r"(?:itkSet\w*Macro\(|^  Set)(\w+)", text, re.MULTILINE)}

        of_all = setters("FilterBase")
        self.assertEqual(of_all - self.flags, {"communicator", "number-of-work-units"} | OF_LAUNCHERS)
        self.assertEqual(
            (of_all & self.flags | setters("*Coding*") | setters("*Learning*") | setters("Reconstruction*"))
            ^ self.flags,
            {"gather", "piece", "auto-high-pass"},
        )
        of_panels = of_all & self.flags | setters("Panel*")
        self.assertEqual(setters("Detection*") | of_panels, self.of_detection)
        self.assertEqual((setters("Restoration*") | of_panels) ^ self.of_restoration, {"gather"})

    def test_python_has_every_flag(self) -> None:
        for module, flags in (
            ("_solve", self.flags),
            ("_detect", self.of_detection),
            ("_restore", self.of_restoration),
        ):
            tree = ast.parse((ROOT / f"wrapping/python/itk_dicodile/{module}.py").read_text())
            functions = [node for node in tree.body if getattr(node, "name", "") in ("encode", "learn", module[1:])]
            names = {as_flag(name.arg) for node in functions for name in node.args.args + node.args.kwonlyargs}
            # Files and images have a spacing of their own, and arrays do not.
            of_arrays = {"channel-axis", "spacing"} if module == "_restore" else {"channel-axis"}
            self.assertEqual(names ^ flags, {"image", "communicator", "progress"} | of_arrays)

    def test_paraview_has_every_flag(self) -> None:
        tree = ElementTree.parse(ROOT / "paraview-plugin/DiCoDiLe/Filters.xml")

        def properties(wanted: Callable[[str], bool]) -> set[str]:
            proxies = [proxy for proxy in tree.iterfind("*/*") if wanted(proxy.attrib["name"])]
            return {as_flag(node.attrib["name"]) for proxy in proxies for node in proxy.iterfind("*[@command]")}

        names = properties(lambda name: name not in ("ConvolutionalDetection", "ConvolutionalRestoration"))
        self.assertEqual(self.flags - names, set())
        own = {"input", "input-array", "use-dictionary-high-pass", "auto-high-pass", "save-dictionary-as", "codes"}
        self.assertEqual(names - self.flags, own | {"columns", "gap", "scale-each-atom"})
        names = properties(lambda name: name in ("ConvolutionalDetection", "DiCoDiLeImage"))
        self.assertEqual(names ^ self.of_detection, {"input", "input-array"})
        names = properties(lambda name: name in ("ConvolutionalRestoration", "DiCoDiLeImage"))
        self.assertEqual(names ^ self.of_restoration, {"input", "input-array"})

    def test_the_manual_has_every_flag(self) -> None:
        manual = set(re.findall(r"--([a-z-]+)", (ROOT / "docs/command-line.md").read_text()))
        self.assertEqual((self.flags | self.of_detection | self.of_restoration) - manual, set())
