#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "src/images/formats.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// Unsupported for anything but integers and real numbers.
SampleType npy_type(std::string_view descr) {
  const std::size_t kind = descr.size() < 5 ? std::string_view::npos : std::string_view("uif").find(descr[2]);
  if (kind == std::string_view::npos || descr[4] != descr[0]) return {.bits = 0};
  const char foreign = std::endian::native == std::endian::little ? '>' : '<';
  return {static_cast<SampleType::Kind>(kind), 8 * (descr[3] - '0'), descr[1] == foreign};
}

}  // namespace

std::size_t read_npy_header(const fs::path& path, std::string_view bytes, ArrayInfo& array) {
  const auto require = [&](bool is_sound) {
    if (!is_sound) throw InputError(path.string() + ": the .npy data are truncated or damaged");
  };
  require(bytes.size() >= 12);
  const std::size_t length_bytes = bytes[6] == 1 ? 2 : 4;
  std::size_t length = 0;
  for (std::size_t i = length_bytes; i-- > 0;) length = length << 8 | static_cast<std::uint8_t>(bytes[8 + i]);
  require(8 + length_bytes + length <= bytes.size());
  const std::string_view header = bytes.substr(8 + length_bytes, length);
  const auto value_of = [&](std::string_view key) {
    const std::size_t colon = header.find(':', header.rfind(key));
    require(colon != std::string_view::npos);
    return trim(header.substr(colon + 1));
  };
  array.type = npy_type(value_of("descr"));
  array.column_major = value_of("fortran_order").starts_with("True");
  const std::string_view tuple = value_of("shape");
  require(tuple.starts_with('(') && tuple.find(')') != std::string_view::npos);
  for (std::string_view part : split(tuple.substr(1, tuple.find(')') - 1), ',')) {
    part = trim(part);
    if (part.ends_with('L')) part.remove_suffix(1);
    if (part.empty()) continue;
    const double side = parse_number(part).value_or(-1);
    require(side >= 0 && side <= 1e15 && side == std::floor(side));
    array.shape.push_back(static_cast<std::size_t>(side));
  }
  return 8 + length_bytes + length;
}

std::unique_ptr<ImageFile> open_npy(const fs::path& path, std::string bytes, const ImageOptions& options) {
  std::vector<StoredArray> arrays(1);
  bytes.erase(0, read_npy_header(path, bytes, arrays[0].info));
  if (!arrays[0].info.type.supported())
    throw InputError(path.string() + ": its dtype is not supported; expected integers or real numbers");
  arrays[0].bytes = std::move(bytes);
  return open_arrays(path, std::move(arrays), options);
}

}  // namespace twistbench
