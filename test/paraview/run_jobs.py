"""Runs the jobs of test/python/test_front_ends.py in pvpython, and saves what it found."""

import json
import os
from pathlib import Path

import numpy as np
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

simple.LoadPlugin(os.environ["DICODILE_PLUGIN"], ns=vars(simple))


def array_source(name):
    source = simple.OpenDataFile(f"{name}.mha")
    return simple.RenameArrays(Input=source, PointArrays=[source.PointData.keys()[0], name])


arrays = [path.stem for path in Path().glob("*.mha") if path.stem in ("mask", "variance")]
image = simple.AppendAttributes(Input=[array_source(name) for name in ("image", *arrays)])
found = {}
for title, (task, options) in json.loads(Path("jobs.json").read_text()).items():
    if task == "learn":
        proxy = simple.ConvolutionalDictionaryLearning(Input=image)
    else:
        atoms = simple.DictionaryReader(FileName=options.pop("dictionary"))
        proxy = simple.ConvolutionalSparseCoding(Input=image, Dictionary=atoms)
    proxy.InputArray = ["POINTS", "image"]
    for name, value in options.items():
        special = {
            "atom_size": [value] * 3,
            "start": str(value).title(),
            "checkpoint": f"{value}.paraview",
        } | {array: ["POINTS", array] for array in arrays}
        setattr(proxy, name.title().replace("_", ""), special.get(name, int(value) if value is True else value))
    proxy.UpdatePipeline()
    fit = proxy.GetClientSideObject().GetOutputDataObject(4 if task == "learn" else 0)
    names = ("cost", "iterations", "workers", "ending")
    found[title] = {name: fit.GetFieldData().GetAbstractArray(name.title()).GetValue(0) for name in names}
    np.save(f"{title}.npy", vtk_to_numpy(fit.GetPointData().GetArray("Residual")))
Path("paraview.json").write_text(json.dumps(found))
