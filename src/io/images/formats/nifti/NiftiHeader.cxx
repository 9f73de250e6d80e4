#include "io/images/formats/nifti/NiftiHeader.h"

#include <nifti1_io.h>

#include <cmath>
#include <numeric>

namespace dicodile::io
{
namespace
{
constexpr std::int32_t Bytes1 = 348;
constexpr std::int32_t Bytes2 = 540;

/** Calls `visit(field, a zero of its stored type, its offset)`. */
template <typename THeader, typename TVisitor>
void
VisitFields(THeader & header, const TVisitor & visit)
{
  const auto one = [&](auto & field, auto zero1, std::size_t offset1, auto zero2, std::size_t offset2) {
    if (header.version == 2)
    {
      visit(field, zero2, offset2);
    }
    else
    {
      visit(field, zero1, offset1);
    }
  };
  const auto all = [&](auto & fields, auto zero1, std::size_t offset1, auto zero2, std::size_t offset2) {
    for (std::size_t at = 0; at < fields.size(); ++at)
    {
      one(fields[at], zero1, offset1 + at * sizeof(zero1), zero2, offset2 + at * sizeof(zero2));
    }
  };
  using std::int16_t, std::int32_t, std::int64_t, std::uint8_t;
  all(header.dim, int16_t{}, 40, int64_t{}, 16);
  one(header.intentCode, int16_t{}, 68, int32_t{}, 504);
  one(header.datatype, int16_t{}, 70, int16_t{}, 12);
  one(header.bitpix, int16_t{}, 72, int16_t{}, 14);
  all(header.pixdim, 0.0F, 76, 0.0, 104);
  one(header.voxOffset, 0.0F, 108, int64_t{}, 168);
  one(header.sclSlope, 0.0F, 112, 0.0, 176);
  one(header.sclInter, 0.0F, 116, 0.0, 184);
  one(header.xyztUnits, uint8_t{}, 123, int32_t{}, 500);
  one(header.toffset, 0.0F, 136, 0.0, 216);
  one(header.dimInfo, uint8_t{}, 39, uint8_t{}, 524);
  one(header.sliceCode, uint8_t{}, 122, int32_t{}, 496);
  one(header.sliceStart, int16_t{}, 74, int64_t{}, 224);
  one(header.sliceEnd, int16_t{}, 120, int64_t{}, 232);
  one(header.sliceDuration, 0.0F, 132, 0.0, 208);
  all(header.descrip, char{}, 148, char{}, 240);
  all(header.auxFile, char{}, 228, char{}, 320);
  one(header.qformCode, int16_t{}, 252, int32_t{}, 344);
  one(header.sformCode, int16_t{}, 254, int32_t{}, 348);
  all(header.quatern, 0.0F, 256, 0.0, 352);
  all(header.srow, 0.0F, 280, 0.0, 400);
}

double
Dot(const Placement::Point & a, const Placement::Point & b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

bool
HasRightAngles(const Placement & placement)
{
  const auto isRight = [&](int one, int other) {
    const auto & [a, b] = std::tie(placement.steps[one], placement.steps[other]);
    return std::abs(Dot(a, b)) < 1e-4 * std::sqrt(Dot(a, a) * Dot(b, b));
  };
  return isRight(0, 1) && isRight(0, 2) && isRight(1, 2);
}

double
Millimetres(int units)
{
  if (XYZT_TO_SPACE(units) == NIFTI_UNITS_METER)
  {
    return 1e3;
  }
  return XYZT_TO_SPACE(units) == NIFTI_UNITS_MICRON ? 1e-3 : 1;
}
} // namespace

std::optional<int>
NiftiHeader::VersionOf(Header & header)
{
  for (const bool bigEndian : { false, true })
  {
    header.bigEndian = bigEndian;
    const std::int32_t size = header.bytes.size() >= Bytes1 ? header.Get<std::int32_t>(0) : 0;
    if (size == Bytes2)
    {
      return 2;
    }
    if (size == Bytes1)
    {
      return header.Has(344, "n+1") || header.Has(344, "ni1") ? 1 : 0;
    }
  }
  return {};
}

NiftiHeader
NiftiHeader::Parse(Header header)
{
  NiftiHeader              parsed;
  const std::optional<int> version = VersionOf(header);
  if (!version)
  {
    throw std::runtime_error("its header is neither NIfTI nor Analyze");
  }
  parsed.version = *version;
  parsed.bigEndian = header.bigEndian;
  VisitFields(parsed, [&](auto & field, auto zero, std::size_t offset) {
    field = static_cast<std::decay_t<decltype(field)>>(header.Get<decltype(zero)>(offset));
  });
  if (parsed.version == 0)
  {
    parsed.qformCode = parsed.sformCode = parsed.intentCode = parsed.xyztUnits = 0;
    // SPM's scale lies where NIfTI's does. Without one, it maps the stored range to the calibrated one.
    const double storedRange = 1.0 * header.Get<std::int32_t>(140) - header.Get<std::int32_t>(144);
    if (!std::isnormal(parsed.sclSlope) && storedRange != 0)
    {
      parsed.sclSlope = (header.Get<float>(124) - header.Get<float>(128)) / storedRange;
      parsed.sclInter = header.Get<float>(128) - parsed.sclSlope * header.Get<std::int32_t>(144);
    }
  }
  return parsed;
}

std::string
NiftiHeader::Bytes(bool singleFile) const
{
  const std::int32_t size = version == 2 ? Bytes2 : Bytes1;
  std::string        bytes(size + 4, '\0');
  const auto         put = [&](auto field, auto zero, std::size_t offset) {
    zero = static_cast<decltype(zero)>(field);
    std::memcpy(&bytes[offset], &zero, sizeof(zero));
  };
  NiftiHeader written = *this;
  written.voxOffset = singleFile ? size + 4 : 0;
  VisitFields(written, put);
  put(size, size, 0);
  std::string magic{ 'n', singleFile ? '+' : 'i', version == 2 ? '2' : '1', '\0' };
  if (version == 2)
  {
    magic += "\r\n\032\n";
  }
  return bytes.replace(version == 2 ? 4 : 344, magic.size(), magic);
}

Placement
NiftiHeader::Form(bool sform) const
{
  std::array<float, 6> q{};
  std::array<float, 4> d{};
  std::copy_n(quatern.begin(), q.size(), q.begin());
  std::copy_n(pixdim.begin(), d.size(), d.begin());
  const mat44 qform = nifti_quatern_to_mat44(
    q[0], q[1], q[2], q[3], q[4], q[5], std::abs(d[1]), std::abs(d[2]), std::abs(d[3]), d[0] < 0 ? -1 : 1);
  Placement placement;
  for (int row = 0; row < 3; ++row)
  {
    for (int column = 0; column < 4; ++column)
    {
      (column < 3 ? placement.steps[column] : placement.origin)[row] =
        Millimetres(xyztUnits) * (sform ? srow.at(4 * row + column) : qform.m[row][column]);
    }
  }
  return BetweenRasAndLps(placement);
}

bool
NiftiHeader::UsesSform() const
{
  const Placement sform = Form(true);
  const auto      fitsPixdim = [&](int axis) {
    const double length = std::sqrt(Dot(sform.steps[axis], sform.steps[axis])) / Millimetres(xyztUnits);
    return std::abs(length - std::abs(pixdim.at(axis + 1))) <= 1e-3;
  };
  const bool isRigid = HasRightAngles(sform) && fitsPixdim(0) && fitsPixdim(1) && fitsPixdim(2);
  return sformCode > 0 && (qformCode <= 0 || (sformCode == NIFTI_XFORM_SCANNER_ANAT && isRigid));
}

Placement
NiftiHeader::GetPlacement() const
{
  if (qformCode > 0 || sformCode > 0)
  {
    return Form(UsesSform());
  }
  Placement placement;
  for (int axis = 0; axis < 3; ++axis)
  {
    placement.steps[axis][axis] =
      Millimetres(xyztUnits) * (std::isnormal(pixdim.at(axis + 1)) ? pixdim.at(axis + 1) : 1);
  }
  return placement;
}

void
NiftiHeader::SetPlacement(const Placement & placement)
{
  const Placement ras = BetweenRasAndLps(placement);
  mat44           matrix{};
  for (int row = 0; row < 3; ++row)
  {
    pixdim.at(row + 1) = std::sqrt(Dot(ras.steps[row], ras.steps[row]));
    for (int column = 0; column < 4; ++column)
    {
      srow.at(4 * row + column) = (column < 3 ? ras.steps[column] : ras.origin)[row];
      matrix.m[row][column] = static_cast<float>(srow.at(4 * row + column));
    }
  }
  std::array<float, 7> q{};
  nifti_mat44_to_quatern(matrix, q.data(), &q[1], &q[2], &q[3], &q[4], &q[5], nullptr, nullptr, nullptr, &q[6]);
  std::copy_n(q.begin(), quatern.size(), quatern.begin());
  pixdim[0] = q[6];
  xyztUnits = NIFTI_UNITS_MM | NIFTI_UNITS_SEC;
  sformCode = NIFTI_XFORM_SCANNER_ANAT;
  qformCode = HasRightAngles(ras) ? NIFTI_XFORM_SCANNER_ANAT : NIFTI_XFORM_UNKNOWN;
}

std::optional<std::string>
NiftiHeader::Disagreement() const
{
  const Placement qform = Form(false);
  const Placement sform = Form(true);
  bool            differs = false;
  ForEachIndex({ {}, { 2, 2, 2 } }, [&](const Index & corner) {
    Placement::Point index{};
    for (int axis = 0; axis < std::min<std::int64_t>(3, dim[0]); ++axis)
    {
      index[axis] = corner[axis] * (static_cast<double>(dim.at(axis + 1)) - 1);
    }
    Placement::Point apart = qform.PointOf(index);
    std::transform(apart.begin(), apart.end(), sform.PointOf(index).begin(), apart.begin(), std::minus<>());
    // A qform's rounding alone moves far corners by some hundredths of a voxel.
    differs = differs || Dot(apart, apart) > 0.01 * Dot(qform.steps[0], qform.steps[0]);
  });
  if (!differs || qformCode <= 0 || sformCode <= 0)
  {
    return {};
  }
  return std::string("its qform and sform disagree; physical points follow the ") + (UsesSform() ? "sform" : "qform") +
         ", and NIfTI outputs keep both";
}

double
NiftiHeader::Seconds() const
{
  if (XYZT_TO_TIME(xyztUnits) == NIFTI_UNITS_MSEC)
  {
    return 1e-3;
  }
  return XYZT_TO_TIME(xyztUnits) == NIFTI_UNITS_USEC ? 1e-6 : 1;
}
} // namespace dicodile::io
