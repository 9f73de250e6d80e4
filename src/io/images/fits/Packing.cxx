#include "io/images/fits/Packing.h"

#include <bzlib.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <memory>
#include <system_error>

namespace dicodile::fits
{
namespace
{
using GzipFile = std::unique_ptr<gzFile_s, int (*)(gzFile)>;
using Chunk = std::array<char, 1U << 16U>;

bool
StartsWith(const std::string & path, const std::string & magic)
{
  std::string start(magic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
  return start == magic;
}

/** Parallel packers write one stream after another. */
void
Bunzip(const std::string & path, const std::function<bool(std::string_view)> & take)
{
  std::ifstream file(path, std::ios::binary);
  Chunk         packed{};
  Chunk         plain{};
  bz_stream     stream{};
  while (stream.avail_in > 0 || file.peek() != EOF)
  {
    BZ2_bzDecompressInit(&stream, 0, 0);
    const std::unique_ptr<bz_stream, int (*)(bz_stream *)> ender(&stream, BZ2_bzDecompressEnd);
    for (int status = BZ_OK; status != BZ_STREAM_END;)
    {
      if (stream.avail_in == 0)
      {
        stream.next_in = packed.data();
        stream.avail_in = file.read(packed.data(), packed.size()).gcount();
      }
      const bool isStarved = stream.avail_in == 0;
      stream.next_out = plain.data();
      stream.avail_out = plain.size();
      status = BZ2_bzDecompress(&stream);

      if (status < 0 || (status == BZ_OK && isStarved && stream.avail_out > 0))
      {
        throw std::runtime_error(status < 0 ? "its bzip2 stream is damaged" : Truncated);
      }
      if (!take({ plain.data(), plain.size() - stream.avail_out }))
      {
        return;
      }
    }
  }
}
} // namespace

bool
IsPacked(const std::string & path)
{
  return StartsWith(path, "\x1F\x8B") || StartsWith(path, "BZh");
}

void
UnpackInParts(const std::string & path, const std::function<bool(std::string_view)> & take)
{
  if (StartsWith(path, "BZh"))
  {
    Bunzip(path, take);
    return;
  }
  const GzipFile file(gzopen(path.c_str(), "rb"), gzclose);
  Chunk          plain{};
  while (file && gzeof(file.get()) == 0)
  {
    if (!take({ plain.data(), gzfread(plain.data(), 1, plain.size(), file.get()) }))
    {
      return;
    }
    int error = Z_OK;
    gzerror(file.get(), &error);
    if (error != Z_OK)
    {
      throw std::runtime_error(error == Z_BUF_ERROR ? Truncated : "its gzip stream is damaged");
    }
  }
}

std::string
Unpack(const std::string & path, std::size_t most)
{
  std::string bytes;
  UnpackInParts(path, [&](std::string_view part) {
    bytes += part.substr(0, most - bytes.size());
    return bytes.size() < most;
  });
  return bytes;
}

void
Gzip(const std::string & from, const std::string & to)
{
  std::ifstream source(from, std::ios::binary);
  GzipFile      file(gzopen(to.c_str(), "wb"), gzclose);
  Chunk         plain{};
  bool          isWritten = file != nullptr;
  while (isWritten && source)
  {
    const std::size_t count = source.read(plain.data(), plain.size()).gcount();
    isWritten = gzfwrite(plain.data(), 1, count, file.get()) == count;
  }
  if (!isWritten || !source.eof() || gzclose(file.release()) != Z_OK)
  {
    throw std::system_error(errno, std::generic_category());
  }
}
} // namespace dicodile::fits
