#include "io/images/formats/Encoding.h"

#include <cmath>

namespace dicodile::io
{
namespace
{
/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
float
FromHalf(std::uint16_t bits)
{
  const int  exponent = bits / 1024 % 32;
  const auto fraction = static_cast<float>(bits % 1024);
  float      size = std::ldexp(1024 + fraction, exponent - 25);
  if (exponent == 0)
  {
    size = std::ldexp(fraction, -24);
  }
  else if (exponent == 31)
  {
    size = fraction == 0 ? INFINITY : NAN;
  }
  return bits >= 0x8000 ? -size : size;
}

Component
StoredComponent(const Encoding & encoding)
{
  using C = Component;
  for (const C any :
       { C::UCHAR, C::CHAR, C::USHORT, C::SHORT, C::UINT, C::INT, C::ULONGLONG, C::LONGLONG, C::FLOAT, C::DOUBLE })
  {
    if (const Encoding other = Encoding::Of(any); other.kind == encoding.kind && other.bytes == encoding.bytes)
    {
      return any;
    }
  }
  if (encoding.kind != 'f' || encoding.bytes != 2)
  {
    throw std::runtime_error("its pixel type is not supported");
  }
  // Half floats are loaded as their bits.
  return C::USHORT;
}
} // namespace

Encoding
Encoding::Of(Component component)
{
  Encoding encoding;
  WithType(component, [&](auto zero) {
    using Value = decltype(zero);
    const char integerKind = std::is_signed_v<Value> ? 'i' : 'u';
    encoding = { std::is_floating_point_v<Value> ? 'f' : integerKind, sizeof(Value) };
  });
  return encoding;
}

Component
Encoding::Result() const
{
  const Component stored = StoredComponent(*this);
  return (kind == 'f' || slope != 1 || intercept != 0) && stored != Component::DOUBLE ? Component::FLOAT : stored;
}

void
Encoding::Decode(const char * from, std::size_t fromStep, std::size_t count, void * to, std::size_t toStep) const
{
  WithType(StoredComponent(*this), [&](auto zero) {
    using Stored = decltype(zero);
    const auto fill = [&](const auto & convert) {
      auto * values = static_cast<decltype(convert(zero)) *>(to);
      for (std::size_t at = 0; at < count; ++at)
      {
        values[at * toStep] = convert(Load<Stored>(from + at * fromStep * sizeof(Stored), bigEndian));
      }
    };
    if (kind == 'f' && bytes == 2)
    {
      fill([](Stored value) { return FromHalf(static_cast<std::uint16_t>(value)); });
    }
    else if (slope != 1 || intercept != 0)
    {
      using Real = std::conditional_t<std::is_same_v<Stored, double>, double, float>;
      fill([&](Stored value) { return static_cast<Real>(slope * static_cast<double>(value) + intercept); });
    }
    else if (fromStep == 1 && toStep == 1 && bigEndian == HostIsBigEndian())
    {
      std::memcpy(to, from, count * sizeof(Stored));
    }
    else
    {
      fill([](Stored value) { return value; });
    }
  });
}
} // namespace dicodile::io
