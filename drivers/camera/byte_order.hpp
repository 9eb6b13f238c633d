#pragma once

#include "drivers/camera/camera.hpp"

namespace twistbench {

// Some cameras send 16-bit counts with the high byte first, and the feature that should say so cannot be trusted. In
// the right order neighbouring pixels are close, so they vote, over all the frames so far.
class ByteOrder {
 public:
  // What the camera claims counts only until a pixel has voted.
  explicit ByteOrder(bool claims_big_endian) : claims_big_endian_(claims_big_endian) {}

  void put_right(CameraFrame& frame);
  bool is_big_endian() const { return lead_of_swapped_ == 0 ? claims_big_endian_ : lead_of_swapped_ > 0; }

 private:
  bool claims_big_endian_;
  long long lead_of_swapped_ = 0;
};

}  // namespace twistbench
