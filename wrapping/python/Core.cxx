// The core on NumPy arrays. Images are (z, y, x, channel), dictionaries (atom, z, y, x, channel), both contiguous.
#include "dicodile/Learning.h"
#include "dicodile/PreparedImage.h"
#include "storage/StagedFile.h"

#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <exception>
#include <limits>

namespace
{
namespace py = pybind11;
using namespace dicodile;

template <typename TValue>
using Array = py::array_t<TValue, py::array::c_style | py::array::forcecast>;

int
Length(const py::array & array, int axis)
{
  if (array.shape(axis) > std::numeric_limits<int>::max())
  {
    throw std::invalid_argument("an array is longer than 2^31 along one axis");
  }
  return static_cast<int>(array.shape(axis));
}

Dictionary
ToDictionary(const Array<float> & atoms)
{
  return { { Length(atoms, 3), Length(atoms, 2), Length(atoms, 1) },
           Length(atoms, 4),
           Length(atoms, 0),
           { atoms.data(), atoms.data() + atoms.size() } };
}

/** Floats and doubles are taken as they are. */
PreparedImage
Prepare(const py::array & image, double highPass)
{
  const Box  whole{ {}, { Length(image, 2), Length(image, 1), Length(image, 0) } };
  const int  channels = Length(image, 3);
  const auto prepare = [&](const auto * values) {
    const py::gil_scoped_release released;
    if (highPass != 0)
    {
      BlurRadius(whole.upper, highPass);
    }
    return PreparedImage(
      Pixels<std::decay_t<decltype(*values)>>{ values, whole }, whole.upper, channels, {}, whole, highPass);
  };
  if (py::isinstance<Array<float>>(image))
  {
    return prepare(static_cast<const float *>(image.data()));
  }
  if (py::isinstance<Array<double>>(image))
  {
    return prepare(static_cast<const double *>(image.data()));
  }
  throw std::invalid_argument("the core takes contiguous floats or doubles");
}

/** A run, and what it takes to draw its results later. */
class Solution
{
public:
  /** Learns if `learns`, and else codes with the options' initial dictionary. */
  Solution(const std::vector<py::array> &  images,
           LearningOptions                 options,
           bool                            learns,
           double                          highPass,
           const std::vector<Activation> & warmStart,
           std::optional<int>              communicator,
           const py::object &              observer)
  {
    const Team             team = communicator ? Team::Of(*communicator) : Team();
    std::vector<ImageView> views;
    team.Together([&] {
      for (const py::array & image : images)
      {
        views.push_back(m_Images.emplace_back(Prepare(image, highPass)).View());
      }
    });

    // Python's exception, Ctrl-C included, waits until all workers have stopped.
    std::exception_ptr failure;
    const auto         ask = [&](const Progress * progress) {
      const py::gil_scoped_acquire acquired;
      try
      {
        if (PyErr_CheckSignals() != 0)
        {
          throw py::error_already_set();
        }
        if (progress != nullptr && !failure)
        {
          observer(
            progress->iteration, progress->fraction, progress->cost, progress->dualityGap, progress->activations);
        }
      }
      catch (const py::error_already_set &)
      {
        failure = std::current_exception();
      }
      return !failure;
    };
    options.heartbeat = [&] { return ask(nullptr); };
    options.observer = [&](const Progress & progress) { return ask(&progress); };
    options.gather = true;
    {
      const py::gil_scoped_release released;
      Solve(views, options, learns, warmStart, team);
    }
    if (failure)
    {
      std::rethrow_exception(failure);
    }
    if (result.ending == Ending::Aborted)
    {
      throw std::runtime_error("another rank stopped the run");
    }
  }

  [[nodiscard]] std::vector<Activation>
  ActivationsOf(std::size_t image) const
  {
    const Activation * first = result.activations.data();
    return { first + (image > 0 ? result.imageEnds.at(image - 1) : 0), first + result.imageEnds.at(image) };
  }

  template <typename TValue>
  [[nodiscard]] Array<TValue>
  Reconstruction(std::size_t image) const
  {
    const Box     whole{ {}, m_Images.at(image).View().size };
    Array<TValue> pixels({ whole.upper[2], whole.upper[1], whole.upper[0], result.dictionary.channels });
    TValue *      values = pixels.mutable_data();
    {
      const py::gil_scoped_release released;
      Reconstruct(result.dictionary, ActivationsOf(image), whole, values);
      m_Images[image].AddBackground(whole, values);
    }
    return pixels;
  }

  LearningResult result;

private:
  void
  Solve(const std::vector<ImageView> &  views,
        const LearningOptions &         options,
        bool                            learns,
        const std::vector<Activation> & warmStart,
        const Team &                    team)
  {
    if (learns)
    {
      result = Learn(views, options, team);
    }
    else
    {
      result.dictionary = options.initialDictionary.value();
      static_cast<CodingResult &>(result) = Encode(views.at(0), result.dictionary, options, warmStart, team);
      result.imageEnds = { result.activations.size() };
    }
    // Every rank holds the whole images.
    for (PreparedImage & image : m_Images)
    {
      image.KeepOnlyBackground({}, { {}, image.View().size });
    }
  }

  std::vector<PreparedImage> m_Images;
};

void
BindOptions(py::module_ & module)
{
  using Options = LearningOptions;
  py::class_<Options>(module, "Options")
    .def(py::init<>())
    .def_readwrite("regularization", &Options::regularization)
    .def_readwrite("lambda_", &Options::lambda)
    .def_readwrite("significance", &Options::significance)
    .def_readwrite("lambda_weights", &Options::lambdaWeights)
    .def_readwrite("tolerance", &Options::tolerance)
    .def_readwrite("positive", &Options::positive)
    .def_readwrite("refit", &Options::refit)
    .def_readwrite("time_limit", &Options::timeLimit)
    .def_readwrite("threads", &Options::threads)
    .def_readwrite("checkpoint", &Options::checkpoint)
    .def_readwrite("checkpoint_interval", &Options::checkpointInterval)
    .def_readwrite("atoms", &Options::atoms)
    .def_readwrite("atom_size", &Options::atomSize)
    .def_readwrite("seed", &Options::seed)
    .def_readwrite("iterations", &Options::iterations)
    .def_readwrite("cost_tolerance", &Options::costTolerance)
    .def_readwrite("window", &Options::window)
    .def_readwrite("sample", &Options::sample)
    .def_readwrite("zero_mean_atoms", &Options::zeroMeanAtoms)
    .def_readwrite("non_negative_atoms", &Options::nonNegativeAtoms)
    .def_readwrite("rank_one_atoms", &Options::rankOneAtoms)
    .def("start_from_noise", [](Options & options) { options.start = Start::Noise; })
    .def("give_dictionary",
         [](Options & options, const Array<float> & atoms) { options.initialDictionary = ToDictionary(atoms); });
}

py::dict
Summarise(const Solution & solution)
{
  using namespace py::literals;
  const LearningResult & result = solution.result;
  const Certificate &    proof = result.certificate;
  return py::dict("lambda_"_a = proof.lambda,
                  "lambda_max"_a = proof.lambdaMax,
                  "cost"_a = proof.cost,
                  "duality_gap"_a = proof.dualityGap,
                  "violation"_a = proof.violation,
                  "converged"_a = proof.converged,
                  "refit_violation"_a = proof.refitViolation,
                  "noise"_a = proof.noise,
                  "ending"_a = NameOf(result.ending),
                  "warning"_a = result.warning,
                  "iterations"_a = result.iterations,
                  "workers"_a = result.workers,
                  "seconds"_a = result.seconds,
                  "costs"_a = result.costs);
}
} // namespace

PYBIND11_MODULE(_core, module)
{
  PYBIND11_NUMPY_DTYPE(Activation, corner, atom, value);
  module.attr("ACTIVATION") = py::dtype::of<Activation>();
  module.attr("HIGH_PASS_KEY") = HighPassKey;
  module.def("replace_file", [](const std::string & path, const std::function<void(const std::string &)> & write) {
    try
    {
      const StagedFile file(path);
      if (file.IsDirect())
      {
        throw std::invalid_argument(path + " is not a regular file");
      }
      write(file.Path());
      file.Commit();
    }
    catch (const std::system_error & error)
    {
      errno = error.code().value();
      PyErr_SetFromErrnoWithFilename(PyExc_OSError, path.c_str());
      throw py::error_already_set();
    }
  });
  BindOptions(module);
  py::class_<Solution>(module, "Solution")
    .def(py::init([](const std::vector<py::array> & images,
                     const LearningOptions &        options,
                     bool                           learns,
                     double                         highPass,
                     const Array<Activation> &      start,
                     std::optional<int>             communicator,
                     const py::object &             observer) {
      return Solution(
        images, options, learns, highPass, { start.data(), start.data() + start.size() }, communicator, observer);
    }))
    .def("summary", &Summarise)
    .def("dictionary",
         [](const Solution & solution) {
           const Dictionary & atoms = solution.result.dictionary;
           return Array<float>({ atoms.atoms, atoms.atomSize[2], atoms.atomSize[1], atoms.atomSize[0], atoms.channels },
                               atoms.values.data());
         })
    .def("activations",
         [](const Solution & solution, std::size_t image) {
           const std::vector<Activation> activations = solution.ActivationsOf(image);
           return Array<Activation>(static_cast<py::ssize_t>(activations.size()), activations.data());
         })
    .def("reconstruction", [](const Solution & solution, std::size_t image, bool doubles) {
      return doubles ? py::array(solution.Reconstruction<double>(image))
                     : py::array(solution.Reconstruction<float>(image));
    });
}
