// usage: RunJob encode|learn [option=value]...
// Runs a job of test/python/test_front_ends.py through the filters. Prints its figures, and writes filter.mha.

#include "itkConvolutionalDictionaryLearningFilter.h"
#include "itkConvolutionalSparseCodingImageFilter.h"
#include "itkImageFileReader.h"
#include "itkImageFileWriter.h"
#include "itkMetaImageIO.h"

#include <fstream>
#include <iostream>
#include <iterator>
#include <map>

namespace
{
using Image = itk::VectorImage<float, 2>;
using Coder = itk::ConvolutionalSparseCodingImageFilter<Image>;
using Learner = itk::ConvolutionalDictionaryLearningFilter<Image>;
using Setters = std::map<std::string, std::function<void(const std::string &)>>;

template <typename TImage>
typename TImage::Pointer
Read(const std::string & path)
{
  const auto reader = itk::ImageFileReader<TImage>::New();
  reader->SetImageIO(itk::MetaImageIO::New());
  reader->SetFileName(path);
  reader->Update();
  return reader->GetOutput();
}

std::vector<double>
Numbers(std::string text)
{
  std::replace(text.begin(), text.end(), ',', ' ');
  std::istringstream stream(text);
  return { std::istream_iterator<double>(stream), {} };
}

// clang-format off
#define SETTER(name, call) { name, [&]([[maybe_unused]] const std::string & text) { filter.call; } }
// clang-format on

Setters
OwnSetters(Coder & filter)
{
  const auto readTable = [](const std::string & path) {
    Coder::ActivationListType rows;
    std::ifstream             file(path);
    std::string               line;
    for (std::getline(file, line); std::getline(file, line);)
    {
      const std::vector<double> row = Numbers(line);
      rows.push_back({ { { std::lround(row[2]), std::lround(row[3]) } }, static_cast<unsigned int>(row[0]), row[1] });
    }
    return rows;
  };
  return { SETTER("dictionary", SetDictionary(Read<Coder::DictionaryImageType>(text))),
           { "initial_activations",
             [&, readTable](const std::string & text) { filter.SetInitialActivations(readTable(text)); } } };
}

Setters
OwnSetters(Learner & filter)
{
  return { SETTER("initial_dictionary", SetInitialDictionary(Read<Learner::DictionaryImageType>(text))),
           SETTER("atoms", SetAtoms(std::stoi(text))),
           SETTER("atom_size", SetAtomSize(std::stoi(text))),
           SETTER("start", SetStart(dicodile::StartNamed(text))),
           SETTER("seed", SetSeed(std::stoi(text))),
           SETTER("iterations", SetIterations(std::stoi(text))),
           SETTER("cost_tolerance", SetCostTolerance(std::stod(text))),
           SETTER("window", WindowOn()),
           SETTER("centred_atoms", CentredAtomsOn()),
           SETTER("zero_mean_atoms", ZeroMeanAtomsOn()),
           SETTER("non_negative_atoms", NonNegativeAtomsOn()),
           SETTER("rank_one_atoms", RankOneAtomsOn()),
           SETTER("discover", DiscoverOn()),
           SETTER("sample", SetSample(std::stod(text))) };
}

template <typename TFilter>
void
Run(TFilter & filter, const std::vector<std::string> & words)
{
  Setters setters = OwnSetters(filter);
  setters.insert({ SETTER("mask", SetMask(Read<Coder::MaskImageType>(text))),
                   SETTER("variance", SetVariance(Read<Image>(text))),
                   SETTER("variance_kind", SetVarianceKind(text)),
                   SETTER("weigh_channels", WeighChannelsOn()),
                   SETTER("overhang", OverhangOn()),
                   SETTER("high_pass", SetHighPass(std::stod(text))),
                   SETTER("regularization", SetRegularization(std::stod(text))),
                   SETTER("lambda", SetLambda(std::stod(text))),
                   SETTER("significance", SetSignificance(std::stod(text))),
                   SETTER("lambda_weights", SetLambdaWeights(Numbers(text))),
                   SETTER("refit", RefitOn()),
                   SETTER("tolerance", SetTolerance(std::stod(text))),
                   SETTER("positive", PositiveOn()),
                   SETTER("time_limit", SetTimeLimit(std::stod(text))),
                   SETTER("checkpoint", SetCheckpoint(text)),
                   SETTER("checkpoint_interval", SetCheckpointInterval(std::stod(text))),
                   SETTER("memory", SetMemory(text)),
                   SETTER("threads", SetThreads(std::stoi(text))) });
  filter.SetInput(Read<Image>("image.mha"));
  for (const std::string & word : words)
  {
    setters.at(word.substr(0, word.find('=')))(word.substr(word.find('=') + 1));
  }
  const auto writer = itk::ImageFileWriter<Image>::New();
  writer->SetImageIO(itk::MetaImageIO::New());
  writer->SetFileName("filter.mha");
  writer->SetInput(filter.GetResidualOutput());
  writer->Update();
  std::cout.precision(17);
  std::cout << R"({"cost": )" << filter.GetCost() << R"(, "iterations": )" << filter.GetElapsedIterations()
            << R"(, "workers": )" << filter.GetWorkers() << R"(, "ending": ")" << NameOf(filter.GetEnding()) << "\"}\n";
}
} // namespace

int
main(int argc, char ** argv)
try
{
  const std::vector<std::string> words(argv + 2, argv + argc);
  argv[1] == std::string("learn") ? Run(*Learner::New(), words) : Run(*Coder::New(), words);
}
catch (const std::exception & error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
