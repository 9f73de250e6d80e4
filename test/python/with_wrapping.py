"""Drives ITK's wrapping on the files of test_routes.py, and prints what it found."""

import json
import sys

import itk
import numpy as np

options, penalty = json.loads(sys.argv[1]), float(sys.argv[2])
image = itk.imread("image.mha")
itk.FITSImageIOFactory.RegisterOneFactory()
itk.imwrite(image, "image.fits")
assert np.array_equal(itk.array_view_from_image(itk.imread("image.fits")), itk.array_view_from_image(image))

learner = itk.ConvolutionalDictionaryLearningFilter.New(image, start="patches", **options)
observed, fractions = [], []
learner.AddObserver(itk.IterationEvent(), lambda: observed.append(learner.GetCost()))
learner.AddObserver(itk.ProgressEvent(), lambda: fractions.append(learner.GetProgress()))
learner.Update()
assert any(0 < fraction < 1 for fraction in fractions)
assert (learner.GetEnding(), learner.GetStart()) == ("iteration_limit", "patches")
dictionary = itk.convolutional_dictionary_learning_filter(image, **options)
assert np.array_equal(itk.array_from_image(dictionary), itk.array_from_image(learner.GetOutput()))
itk.imwrite(dictionary, "wrapping.mha")

given = itk.ImageFileReader[type(dictionary)].New(FileName="package.mha")
given.Update()
coder = itk.ConvolutionalSparseCodingImageFilter.New(image, Dictionary=given.GetOutput(), Lambda=penalty)
coder.Solve()
coding_cost = coder.GetCost()
coder.SetInitialActivations(coder.GetActivations())
coder.Solve()
assert coder.GetElapsedIterations() == 1

plain = {
    "dictionary": itk.imread("package.mha") if image.GetImageDimension() == 2 else dictionary,
    "high_pass": 0,
    "Lambda": 0.3,
    "threads": 1,
}
coder = itk.ConvolutionalSparseCodingImageFilter.New(image, **plain)
rows = coder.GetActivations()
codes = itk.convolutional_sparse_coding_image_filter(image, **plain)
assert np.count_nonzero(itk.array_view_from_image(codes)) == len(rows)
rebuilder = itk.ConvolutionalReconstructionImageFilter[type(codes), type(dictionary)].New(codes, Dictionary=dictionary)
rebuilder.Update()
assert np.allclose(
    itk.array_from_image(rebuilder.GetOutput()), itk.array_from_image(coder.GetReconstruction()), atol=1e-3
)

y, x = np.indices((60, 60)) % 20 - 9.5
spots = np.float32(100 * np.exp(-(x * x + y * y) / 4) + np.random.default_rng(0).normal(size=x.shape))
detector = itk.ConvolutionalDetectionImageFilter.New(itk.image_from_array(spots), significance=6)
assert "flux" in detector.GetColumnNames()
assert np.allclose(np.sort(detector.GetColumn("i")), np.repeat([9.5, 29.5, 49.5], 3), atol=0.1)
assert detector.GetPatterns().GetImageDimension() == 3
assert detector.GetEnding() == "converged"
detector.GetResidualOutput().Update()
assert itk.array_view_from_image(detector.GetResidualOutput()).std() < 1.2
marks = np.zeros(spots.shape, np.float32)
marks[:20] = 2**20
quality = itk.image_from_array(marks)
detector.SetQuality(quality)
detector.SetBadBits(2**20)
assert detector.GetNumberOfSources() == 6

restored = itk.convolutional_restoration_image_filter(itk.image_from_array(spots), strength=1)
assert itk.array_view_from_image(restored)[::20].std() < spots[::20].std() / 2
upper = np.indices(spots.shape)[0] < 40
scan, region = itk.image_from_array(spots), itk.image_from_array(upper.astype(np.uint8))
restorer = itk.ConvolutionalRestorationImageFilter.New(scan, Strength=1, Within=region)
assert np.array_equal(itk.array_view_from_image(restorer.GetReconstruction())[~upper], spots[~upper])
assert 0.7 < np.median(itk.array_view_from_image(restorer.GetNoiseMap())[upper]) < 1.4
assert restorer.GetNoiseModel()

print(
    json.dumps(
        {
            "costs": learner.GetCosts(),
            "observed": observed,
            "coding_cost": coding_cost,
            "plain_cost": coder.GetCost(),
            "plain_rows": [(int(row["atom"]), float(row["value"]), row["centre"].tolist()) for row in rows],
        }
    )
)
