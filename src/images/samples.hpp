#pragma once

#include <cstddef>
#include <cstdint>

namespace twistbench {

// How a file stores one number.
struct SampleType {
  enum class Kind { kUnsigned, kSigned, kFloat };
  Kind kind = Kind::kUnsigned;
  int bits = 8;  // unsigned samples under 16 bits are packed, most significant bit first
  bool swap_bytes = false;

  bool supported() const;
  // Whether every value fits an Image<uint16_t>.
  bool fits_counts() const { return kind == Kind::kUnsigned && bits <= 16; }
  std::size_t bytes_for(std::size_t count) const { return (count * bits + 7) / 8; }

  void unpack(const void* bytes, std::size_t count, std::uint16_t* values) const;
  // Infinities become NaN, which masks the pixel.
  void unpack(const void* bytes, std::size_t count, float* values) const;
};

}  // namespace twistbench
