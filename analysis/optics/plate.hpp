#pragma once

#include <vector>

namespace twistbench {

inline constexpr int kMaxSlices = 720;

// A surface aligns the director at offset + q × azimuth.
struct Surface {
  double q = 0;
  double offset = 0;
};

// The director at one place of the plate: its angle on the front surface, in the laboratory, and its twist.
struct Alignment {
  double front = 0;
  double twist = 0;
};

struct Plate {
  Surface front;  // light enters here
  Surface back;
  int slices = 1;
  bool continuous = false;       // the pattern has no steps, and slices are only bins
  double rotation = 0;           // of the whole plate about the beam
  std::vector<double> twists{};  // overrides back minus front: one value, or one for each slice

  // At the middle of the slice.
  Alignment of_slice(int slice) const;
  // At an azimuth of the plate's own frame.
  Alignment at(double azimuth) const;
  int slice_at(double azimuth) const;
};

// Into (-90°, 90°].
double fold_twist(double twist);

}  // namespace twistbench
