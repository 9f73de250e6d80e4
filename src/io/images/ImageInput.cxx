#include "io/images/ImageInput.h"

#include "dicodile/Limits.h"
#include "io/Cause.h"
#include "io/images/DicomSeries.h"

#include <filesystem>

namespace dicodile::io
{
ImageInput::ImageInput(const std::string & path, const ReadOptions & options)
  : m_Path(path)
{
  if (std::filesystem::is_directory(path))
  {
    try
    {
      DicomSeries series = FindSeries(path, options.series);
      m_Files = std::move(series.files);
      m_Stored = std::move(series.layout);
      m_Notes = std::move(series.notes);
    }
    catch (const std::exception & error)
    {
      throw std::runtime_error("cannot read " + path + ": " + Cause(error));
    }
  }
  else if (!options.series.empty())
  {
    throw std::invalid_argument("--series chooses within a DICOM folder, and " + path + " is none");
  }
  else
  {
    m_Stored = m_Files.emplace_back(path, options.hdu).Layout();
  }
  m_Layout = m_Stored;
  m_Layout.channels -= m_Files.front().HasAlpha() ? 1 : 0;
}

void
ImageInput::TakeLastAxisAsChannels()
{
  const std::size_t axis = m_Stored.CountLongAxes() - 1;
  if (m_Stored.channels > 1 || axis == 0)
  {
    throw std::invalid_argument("--as-channels needs a scalar image of two axes or more, and " + m_Path + " is none");
  }
  if (m_Stored.Size(axis) > MostChannels)
  {
    throw std::invalid_argument("the last axis of " + m_Path + " is longer than the limit of " +
                                std::to_string(MostChannels) + " channels");
  }
  m_ChannelAxis = axis;
  m_Layout.channels = m_Stored.Size(axis);
  m_Layout.axes.resize(axis);
}

void
ImageInput::RequireVolume()
{
  if (m_Layout.CountLongAxes() > MaximumAxes)
  {
    throw std::invalid_argument(
      "an image has 1 to 3 axes, but " + m_Path + " has " + std::to_string(m_Stored.CountLongAxes()) +
      (m_Stored.CountLongAxes() == MaximumAxes + 1 ? "; --as-channels takes the last as channels" : ""));
  }
  m_Layout.axes.resize(std::min<std::size_t>(m_Layout.axes.size(), MaximumAxes));
}

ImageLayout
ImageInput::StoredLayout(Component component) const
{
  return m_ChannelAxis ? m_Stored.With(1, component) : m_Layout.With(m_Layout.channels, component);
}

bool
ImageInput::ReadsRegions() const
{
  return m_Files.size() > 1 || m_Files.front().ReadsRegions();
}

template <typename TValue>
void
ImageInput::ReadStored(const Box & box, TValue * values) const
{
  if (m_Files.size() == 1)
  {
    m_Files.front().Read(box, values);
    return;
  }
  const Box plane{ { box.lower[0], box.lower[1], 0 }, { box.upper[0], box.upper[1], 1 } };
  for (std::size_t first = 0; first < m_Files.size(); first += m_Stored.Size(2))
  {
    for (int slice = box.lower[2]; slice < box.upper[2]; ++slice, values += plane.Count() * m_Stored.channels)
    {
      m_Files[first + slice].Read(plane, values);
    }
  }
}

template <typename TValue>
void
ImageInput::Read(const Box & box, TValue * values) const
{
  if (m_Layout.channels == m_Stored.channels)
  {
    ReadStored(box, values);
    return;
  }
  Box storedBox = box;
  if (m_ChannelAxis && *m_ChannelAxis < MaximumAxes)
  {
    storedBox.upper[*m_ChannelAxis] = static_cast<int>(m_Layout.channels);
  }
  const std::size_t   pixels = box.Count();
  const std::size_t   pixelStride = m_Stored.channels;
  const std::size_t   channelStride = m_ChannelAxis ? pixels : 1;
  std::vector<TValue> stored(pixels * std::max(m_Layout.channels, m_Stored.channels));
  ReadStored(storedBox, stored.data());
  for (std::size_t pixel = 0; pixel < pixels; ++pixel)
  {
    for (std::size_t channel = 0; channel < m_Layout.channels; ++channel)
    {
      *values++ = stored[pixel * pixelStride + channel * channelStride];
    }
  }
}

Raster
ImageInput::AsRaster() const
{
  const auto read = [this](const Box & box, auto * values) { this->Read(box, values); };
  const auto channels = static_cast<int>(std::min<unsigned int>(m_Layout.channels, std::numeric_limits<int>::max()));
  return { m_Layout.Extent().upper, channels, m_Layout.component == Component::DOUBLE, m_Layout.Extent(), read, read };
}

std::string
ImageInput::Unit() const
{
  for (const std::string & card : m_Layout.fitsCards)
  {
    if (const std::size_t quote = card.find('\''); card.rfind("BUNIT   =", 0) == 0 && quote != std::string::npos)
    {
      const std::string unit = card.substr(quote + 1, card.find('\'', quote + 1) - quote - 1);
      return unit.substr(0, unit.find_last_not_of(' ') + 1);
    }
  }
  return {};
}
} // namespace dicodile::io
