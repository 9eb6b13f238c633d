#include "src/images/samples.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

namespace twistbench {
namespace {

template <class Stored, class Value, class Convert>
void convert(const void* bytes, std::size_t count, bool swap, Value* values, Convert to_value) {
  for (std::size_t i = 0; i < count; ++i) {
    std::array<std::uint8_t, sizeof(Stored)> raw{};
    std::memcpy(raw.data(), static_cast<const char*>(bytes) + i * sizeof(Stored), sizeof(Stored));
    if (swap) std::ranges::reverse(raw);
    values[i] = to_value(std::bit_cast<Stored>(raw));
  }
}

float finite_or_nan(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value)
                                                              : std::numeric_limits<float>::quiet_NaN();
}

float from_half(std::uint16_t half) {
  const int exponent = half >> 10 & 31;
  const int fraction = half & 1023;
  if (exponent == 31) return std::numeric_limits<float>::quiet_NaN();
  const double size = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  return static_cast<float>(half >> 15 ? -size : size);
}

}  // namespace

bool SampleType::supported() const {
  if (kind == Kind::kUnsigned && bits >= 1 && bits <= 16) return true;
  return bits == 16 || bits == 32 || bits == 64 || (bits == 8 && kind == Kind::kSigned);
}

void SampleType::unpack(const void* bytes, std::size_t count, std::uint16_t* values) const {
  const auto* packed = static_cast<const std::uint8_t*>(bytes);
  if (bits == 16) {
    convert<std::uint16_t>(bytes, count, swap_bytes, values, [](std::uint16_t value) { return value; });
  } else if (bits == 8) {
    std::copy_n(packed, count, values);
  } else {
    std::uint32_t window = 0;
    int held = 0;
    for (std::size_t i = 0; i < count; ++i) {
      for (; held < bits; held += 8) window = window << 8 | *packed++;
      held -= bits;
      values[i] = window >> held & ((1U << bits) - 1);
    }
  }
}

void SampleType::unpack(const void* bytes, std::size_t count, float* values) const {
  const auto as = [&]<class Stored>(Stored) { convert<Stored>(bytes, count, swap_bytes, values, finite_or_nan); };
  if (kind == Kind::kFloat && bits == 16) {
    convert<std::uint16_t>(bytes, count, swap_bytes, values, from_half);
  } else if (kind == Kind::kFloat) {
    bits == 32 ? as(float{}) : as(double{});
  } else if (kind == Kind::kUnsigned) {
    bits == 32 ? as(std::uint32_t{}) : as(std::uint64_t{});
  } else if (bits <= 16) {
    bits == 8 ? as(std::int8_t{}) : as(std::int16_t{});
  } else {
    bits == 32 ? as(std::int32_t{}) : as(std::int64_t{});
  }
}

}  // namespace twistbench
