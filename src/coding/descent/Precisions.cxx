#include "coding/descent/Precisions.h"

#include "exchange/Handover.h"

namespace dicodile
{
namespace
{
/** Values that follow each other in one row of the image. */
struct PrecisionRun
{
  static constexpr int Room = 54;

  /** A position of the sender's near it. */
  Index corner;
  Index row;
  /** Counted in values from pixel 0 of the canvas's row. */
  std::int64_t            first;
  std::int64_t            count;
  std::array<float, Room> values;
};
} // namespace

void
FetchPrecisions(Exchange &      exchange,
                const Scene &   scene,
                const Regions & from,
                const Regions & to,
                const Box &     covered,
                float *         precisions)
{
  const std::int64_t        channels = scene.Channels();
  const Index               halo = Add(Subtract(scene.AtomSize(), Ones), { PrecisionRun::Room, 0, 0 });
  const Box                 own = from.Of(exchange.Worker());
  std::vector<PrecisionRun> runs;
  std::vector<float>        row;
  const auto put = [&](const Index & start, std::int64_t first, std::int64_t count, const float * values) {
    const std::int64_t begin = std::max(first, covered.lower[0] * channels);
    const std::int64_t end = std::min(first + count, covered.upper[0] * channels);
    if (const Index rowStart{ covered.lower[0], start[1], start[2] }; begin < end && covered.Contains(rowStart))
    {
      std::copy(values + (begin - first),
                values + (end - first),
                precisions + (covered.Offset(rowStart) - rowStart[0]) * channels + begin);
    }
  };
  to.ForEachMeeting(Near(own, scene.AtomSize()), [&](int worker, const Box & region) {
    for (const Scene::Frame & frame : scene.Frames())
    {
      const Box positions = own.Intersection(frame.positions);
      const Box wanted =
        scene.PixelsCountedFor(frame, positions).Intersection(region.Grown({}, Subtract(scene.AtomSize(), Ones)));
      scene.ForEachLine(frame, wanted, [&](const Box & line) {
        const Index & start = line.lower;
        row.resize(line.Count() * channels);
        scene.ReadPrecisions(frame, line, row.data());
        const auto length = static_cast<std::int64_t>(row.size());
        put(start, start[0] * channels, length, row.data());
        for (std::int64_t done = 0; worker != exchange.Worker() && done < length; done += PrecisionRun::Room)
        {
          const Index    pixel = Add(start, { static_cast<int>(done / channels), 0, 0 });
          const Index    corner = PerAxis([&](int axis) { return std::min(pixel[axis], positions.upper[axis] - 1); });
          PrecisionRun & run = runs.emplace_back(PrecisionRun{
            corner, start, start[0] * channels + done, std::min<std::int64_t>(PrecisionRun::Room, length - done), {} });
          std::copy_n(&row[done], run.count, run.values.begin());
        }
      });
    }
  });
  for (const PrecisionRun & run : HandOver(exchange, std::move(runs), from, to, halo))
  {
    put(run.row, run.first, run.count, run.values.data());
  }
}
} // namespace dicodile
