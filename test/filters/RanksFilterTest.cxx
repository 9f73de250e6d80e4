#include "Scenes.h"
#include "itkConvolutionalDetectionImageFilter.h"
#include "itkConvolutionalDictionaryLearningFilter.h"
#include "itkConvolutionalRestorationImageFilter.h"
#include "itkConvolutionalSparseCodingImageFilter.h"
#include "itkUnaryFunctorImageFilter.h"

#include <mpi.h>

#include <functional>

// Four ranks of a program that starts MPI itself run these tests.
namespace
{
using namespace scenes;
using Image = Floats<2>;
using Region = Image::RegionType;
using Coder = itk::ConvolutionalSparseCodingImageFilter<Image>;
using Learner = itk::ConvolutionalDictionaryLearningFilter<Image>;
using Detector = itk::ConvolutionalDetectionImageFilter<Image>;
using Restorer = itk::ConvolutionalRestorationImageFilter<Image>;

/** Hands out only what is requested of an image, and records it. */
class Source : public itk::ImageSource<Image>
{
public:
  using Self = Source;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  Image::Pointer      whole;
  std::vector<Region> requests;
  bool                hasHeader = true;
  bool                hasPixels = true;

protected:
  void
  GenerateOutputInformation() override
  {
    if (!hasHeader)
    {
      itkExceptionMacro("no header here");
    }
    GetOutput()->CopyInformation(whole);
  }

  void
  GenerateData() override
  {
    if (!hasPixels)
    {
      itkExceptionMacro("no pixels here");
    }
    requests.push_back(GetOutput()->GetRequestedRegion());
    AllocateOutputs();
    ForEachIndex(*GetOutput(), [&](const auto & at) { GetOutput()->SetPixel(at, whole->GetPixel(at)); });
  }
};

int
WorldRank()
{
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

std::size_t
SumOverRanks(std::size_t count)
{
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_UNSIGNED_LONG, MPI_SUM, MPI_COMM_WORLD);
  return count;
}

/** The planted atoms do not overlap, so at lambda 1 each comes back with 1 taken off. Some straddle the cuts. */
class FilterRanks : public testing::Test
{
protected:
  FilterRanks()
  {
    for (itk::IndexValueType y = -1; y < 52; y += 7)
    {
      for (itk::IndexValueType x = 8; x < 62; x += 9)
      {
        planted.push_back({ { { x, y } }, static_cast<unsigned int>(x % 2), 5 });
        optimal.push_back({ planted.back().centre, planted.back().atom, 4 });
      }
    }
    source->whole = Plant(whole, *atoms, planted);
    coder->SetInput(source->GetOutput());
    coder->SetDictionary(atoms);
    coder->SetLambda(1);
    coder->SetTolerance(1e-4);
    coder->SetCommunicator(MPI_Comm_c2f(MPI_COMM_WORLD));
  }

  void
  ExpectOptimalOn(const Region & piece)
  {
    const auto & found = coder->GetActivations();
    auto         next = found.begin();
    for (const auto & expected : optimal)
    {
      if (piece.IsInside(expected.centre))
      {
        ASSERT_NE(next, found.end());
        EXPECT_EQ(next->centre, expected.centre);
        EXPECT_NEAR(next++->value, expected.value, 1e-3);
      }
    }
    EXPECT_EQ(next, found.end());
    EXPECT_EQ(coder->GetNumberOfActivations(), optimal.size());
    EXPECT_EQ(coder->GetReconstruction()->GetBufferedRegion().GetNumberOfPixels(), piece.GetNumberOfPixels());
    if (piece.GetNumberOfPixels() > 0)
    {
      const auto residual = Plant(whole, *atoms, planted);
      const auto rebuilt = Plant(whole, *atoms, optimal);
      ForEachIndex(*residual, [&](const auto & at) { residual->GetPixel(at) -= rebuilt->GetPixel(at); });
      EXPECT_TRUE(coder->GetGather() || SquaredDistance(*coder->GetResidual(), *residual) < 1e-4);
      EXPECT_EQ(coder->GetCodes()->GetBufferedRegion(), piece);
      EXPECT_LT(SquaredDistance(*coder->GetReconstruction(), *Plant(whole, *atoms, optimal)), 1e-4);
    }
  }

  const Region             whole{ { { 5, -3 } }, { { 61, 58 } } };
  const Floats<3>::Pointer atoms = RandomAtoms<3>({ { 6, 5, 2 } });
  Activations<2>           planted;
  Activations<2>           optimal;
  const Source::Pointer    source = Source::New();
  const Coder::Pointer     coder = Coder::New();
};

TEST_F(FilterRanks, EachRequestsItsPieceAndAHaloOnceAndKeepsItsOutputs)
{
  coder->Update();
  const Region piece = coder->GetPiece();
  ExpectOptimalOn(piece);
  EXPECT_EQ(SumOverRanks(piece.GetNumberOfPixels()), whole.GetNumberOfPixels());
  EXPECT_LT(piece.GetNumberOfPixels(), 0.27 * whole.GetNumberOfPixels());

  // A 6 x 5 atom reaches 3 and 2 pixels below its centre, and 2 above.
  Region needed(piece.GetIndex() - itk::Offset<2>{ { 3, 2 } }, piece.GetSize() + itk::Size<2>{ { 5, 4 } });
  needed.Crop(whole);
  EXPECT_EQ(source->requests, std::vector{ needed });

  coder->GetReconstructionOutput()->SetRequestedRegion(needed);
  EXPECT_THROW(coder->GetReconstructionOutput()->Update(), itk::ExceptionObject);
}

TEST_F(FilterRanks, AConsumerGetsWhatItAskedForOrAnException)
{
  for (const bool solvedBefore : { false, true })
  {
    const auto negative = itk::UnaryFunctorImageFilter<Image, itk::Image<double, 2>, std::negate<>>::New();
    negative->SetInput(solvedBefore ? coder->GetReconstruction() : coder->GetReconstructionOutput());
    ExpectRefusal(negative, "turn Gather on, or request part of GetPiece()");
    negative->ResetPipeline();
    negative->GetOutput()->SetRequestedRegion(coder->GetPiece());
    negative->Update();
    const auto expected = Plant(whole, *atoms, optimal);
    ForEachIndex(*negative->GetOutput(), [&](const auto & at) {
      ASSERT_NEAR(-negative->GetOutput()->GetPixel(at), expected->GetPixel(at), 1e-3);
    });
  }
  coder->Update();
  ExpectRefusal(coder->GetCodesOutput(), "Gather");
}

TEST_F(FilterRanks, RefusesRanksThatHaveDifferentJobs)
{
  const auto same = source->whole;
  source->whole = WorldRank() == 2 ? RandomAtoms<2>({ { 61, 58 } }) : same;
  source->whole->SetRegions(whole);
  ExpectRefusal(coder, "pixels differ");
  source->whole = WorldRank() == 2 ? RandomAtoms<2>({ { 61, 50 } }) : same;
  source->Modified();
  ExpectRefusal(coder, "sizes differ");
  source->whole = same;
  source->Modified();
  coder->SetDictionary(RandomAtoms<3>({ { 6, 5, 2 } }, WorldRank() == 1 ? 2 : 1));
  ExpectRefusal(coder, "atoms differ");
  coder->SetDictionary(atoms);
  coder->SetPositive(WorldRank() == 3);
  ExpectRefusal(coder, "options differ");
  coder->AloneOn();
  ExpectOptimalOn(whole);
}

TEST_F(FilterRanks, GatherGivesEachTheWhole)
{
  coder->GatherOn();
  ExpectOptimalOn(whole);
  EXPECT_LT(source->requests.at(0).GetNumberOfPixels(), whole.GetNumberOfPixels() / 3);
}

TEST_F(FilterRanks, TakesTheCallersPiecesThinAndEmptyOnesToo)
{
  const std::vector<Region> pieces{
    { { { 5, 20 } }, { { 61, 35 } } }, {}, { { { 5, -3 } }, { { 2, 23 } } }, { { { 7, -3 } }, { { 59, 23 } } }
  };
  coder->SetPiece(pieces[WorldRank()]);
  ExpectOptimalOn(pieces[WorldRank()]);

  coder->SetPiece(WorldRank() == 1 ? pieces[2] : pieces[WorldRank()]);
  coder->Modified();
  ExpectRefusal(coder, "overlap");
  coder->SetPiece(WorldRank() == 0 ? Region() : pieces[WorldRank()]);
  ExpectRefusal(coder, "uncovered");
}

TEST_F(FilterRanks, StaysOnItsCommunicator)
{
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, WorldRank() == 0 ? 0 : 1, 0, &part);
  coder->SetCommunicator(MPI_Comm_c2f(part));
  coder->SetThreads(1);
  coder->GatherOn();
  ExpectOptimalOn(whole);
  EXPECT_EQ(coder->GetWorkers(), WorldRank() == 0 ? 1 : 3);
  MPI_Comm_free(&part);
}

TEST_F(FilterRanks, RefusesAnIntercommunicator)
{
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm both = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, WorldRank() % 2, 0, &half);
  MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, 1 - WorldRank() % 2, 0, &both);
  coder->SetCommunicator(MPI_Comm_c2f(both));
  ExpectRefusal(coder, "two groups");
  MPI_Comm_free(&both);
  MPI_Comm_free(&half);
}

TEST_F(FilterRanks, WithoutACommunicatorLeavesTheProgramsRanksAlone)
{
  if (WorldRank() == 2)
  {
    const auto alone = Coder::New();
    alone->SetInput(source->whole);
    alone->SetDictionary(atoms);
    EXPECT_EQ(alone->GetActivations().size(), planted.size());
  }
}

TEST_F(FilterRanks, OneRanksUpstreamFailureEndsAllEvenThroughTwoFilters)
{
  const auto other = Source::New();
  other->whole = source->whole;
  const auto learner = Learner::New();
  learner->SetInput(other->GetOutput());
  learner->SetInitialDictionary(atoms);
  learner->SetCommunicator(MPI_Comm_c2f(MPI_COMM_WORLD));
  coder->SetDictionary(learner->GetOutput());
  for (Source * failing : { source.GetPointer(), other.GetPointer() })
  {
    for (bool * has : { &failing->hasHeader, &failing->hasPixels })
    {
      *has = WorldRank() != 1;
      source->Modified();
      other->Modified();
      ExpectRefusal(coder, has == &failing->hasHeader ? "no header here" : "no pixels here");
      *has = true;
    }
  }
  other->Modified();
  coder->Solve();
  EXPECT_EQ(coder->GetNumberOfActivations(), planted.size());
  EXPECT_LT(other->requests.back().GetNumberOfPixels(), whole.GetNumberOfPixels() / 3);
}

/** What holds for every filter. The image has three panels, so one of the four ranks owns nothing of a job of panels.
 */
template <typename TFilter>
class EveryFilterOnRanks : public testing::Test
{
protected:
  EveryFilterOnRanks()
  {
    Activations<2> planted;
    for (itk::IndexValueType x = 20; x < 890; x += 17)
    {
      planted.push_back({ { { x, 4 + x % 9 } }, static_cast<unsigned int>(x % 2), 5 });
    }
    source->whole = Plant(whole, *atoms, planted);
    AddNoise(*source->whole, 0.1);
    filter->SetInput(source->GetOutput());
    filter->SetCommunicator(MPI_Comm_c2f(MPI_COMM_WORLD));
    alone->SetInput(source->whole);
  }

  typename TFilter::Pointer
  Make() const
  {
    const auto made = TFilter::New();
    made->SetThreads(1);
    if constexpr (std::is_same_v<TFilter, Learner>)
    {
      made->SetInitialDictionary(atoms);
      made->SetIterations(1);
    }
    else
    {
      made->SetDictionary(atoms);
    }
    return made;
  }

  const Region                    whole{ { { 5, -3 } }, { { 900, 24 } } };
  const Floats<3>::Pointer        atoms = RandomAtoms<3>({ { 5, 5, 2 } });
  const Source::Pointer           source = Source::New();
  const typename TFilter::Pointer filter = Make();
  const typename TFilter::Pointer alone = Make();
};
using Solvers = testing::Types<Coder, Learner, Detector, Restorer>;
TYPED_TEST_SUITE(EveryFilterOnRanks, Solvers, testing::internal::DefaultNameGenerator);

TYPED_TEST(EveryFilterOnRanks, UpdateFillsItsPieceAsOneProcessWould)
{
  this->filter->Update();
  const Region piece = this->filter->GetPiece();
  EXPECT_EQ(SumOverRanks(piece.GetNumberOfPixels()), this->whole.GetNumberOfPixels());
  ASSERT_EQ(this->source->requests.size(), 1U);
  EXPECT_LT(this->source->requests[0].GetNumberOfPixels(), 0.6 * this->whole.GetNumberOfPixels());
  EXPECT_EQ(this->filter->GetWorkers(), 4);
  const Image::Pointer residual = this->filter->GetResidual();
  const Image::Pointer reconstruction = this->filter->GetReconstruction();
  EXPECT_EQ(residual->GetBufferedRegion().GetNumberOfPixels(), piece.GetNumberOfPixels());
  if (piece.GetNumberOfPixels() > 0)
  {
    EXPECT_TRUE(reconstruction->GetBufferedRegion().IsInside(piece));
    EXPECT_LT(SquaredDistance<Image>(*residual, *this->alone->GetResidual()), 1e-2);
    EXPECT_LT(SquaredDistance(*reconstruction, *this->alone->GetReconstruction()), 1e-2);
  }
  this->filter->GetResidualOutput()->SetRequestedRegion(this->whole);
  ExpectRefusal(this->filter->GetResidualOutput(), "GetPiece()");
}

TYPED_TEST(EveryFilterOnRanks, OneRanksFailureOrAbortEndsAll)
{
  for (bool * has : { &this->source->hasHeader, &this->source->hasPixels })
  {
    *has = WorldRank() != 1;
    this->source->Modified();
    ExpectRefusal(this->filter, has == &this->source->hasHeader ? "no header here" : "no pixels here");
    *has = true;
  }
  this->source->Modified();
  const auto tag = this->filter->AddObserver(
    itk::IterationEvent(), [&](const auto &) { this->filter->SetAbortGenerateData(WorldRank() == 1); });
  EXPECT_THROW(this->filter->Update(), itk::ProcessAborted);
  this->filter->RemoveObserver(tag);
  EXPECT_NO_THROW(this->filter->Update());
}

TYPED_TEST(EveryFilterOnRanks, RefusesRanksThatHaveDifferentJobs)
{
  this->filter->SetVarianceKind(WorldRank() == 2 ? "error" : "weight");
  ExpectRefusal(this->filter, "options differ; to give each process a job of its own, run each alone with AloneOn()");
  this->filter->SetVarianceKind("variance");
  AddNoise(*this->source->whole, WorldRank() == 1 ? 1 : 0);
  this->source->Modified();
  ExpectRefusal(this->filter, "pixels differ");
}

using RestorerOnRanks = EveryFilterOnRanks<Restorer>;

TEST_F(RestorerOnRanks, GatherGivesEachTheWholeAtAnyStrength)
{
  filter->GatherOn();
  filter->GlobalWarningDisplayOff();
  for (const double strength : { 1.0, 0.0 })
  {
    filter->SetStrength(strength);
    alone->SetStrength(strength);
    filter->Update();
    EXPECT_EQ(filter->GetOutput()->GetBufferedRegion(), whole);
    EXPECT_EQ(SquaredDistance(*filter->GetOutput(), *alone->GetReconstruction()), 0);
  }
}

TEST_F(RestorerOnRanks, WorksWithinOneRegionAndRefusesSeveral)
{
  const auto region = Blank<Restorer::MaskImageType>(whole);
  ForEachIndex(*region, [&](const auto & at) { region->SetPixel(at, at[0] > 100 && at[0] < 500 ? 1 : 0); });
  for (const auto & restorer : { filter, alone })
  {
    restorer->SetWithin(region);
    restorer->SetStrength(1);
  }
  filter->Update();
  const Image::Pointer noise = filter->GetNoiseMap();
  if (filter->GetPiece().GetNumberOfPixels() > 0)
  {
    EXPECT_EQ(SquaredDistance(*filter->GetOutput(), *alone->GetReconstruction()), 0);
    EXPECT_EQ(noise->GetBufferedRegion(), filter->GetPiece());
  }
  if (WorldRank() == 1)
  {
    region->FillBuffer(1);
  }
  region->Modified();
  ExpectRefusal(filter, "regions to restore differ");
}
} // namespace

int
main(int argc, char ** argv)
{
  MPI_Init(&argc, &argv);
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  MPI_Finalize();
  return status;
}
