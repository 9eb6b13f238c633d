#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/finding.hpp"
#include "analysis/nematic/material.hpp"

namespace twistbench {

// Towards 180° the director can unwind through the vertical, and the twisted state stops being the only one.
inline constexpr double kMaxTwistDeg = 170;
inline constexpr double kMaxPretiltDeg = 80;
inline constexpr double kMaxVrms = 1000;
inline constexpr int kMaxLayers = 1'000'000;

// One uniform cell with strong anchoring.
struct DirectorCase {
  double twist = 0;
  Vrms voltage;
  double pretilt = 0;
};

// The director at layers() + 1 equally spaced depths. `phi` starts from 0 at the front.
struct DirectorProfile {
  std::vector<double> tilt;
  std::vector<double> phi;

  int layers() const { return static_cast<int>(tilt.size()) - 1; }
};

struct Director {
  double midplane_tilt = 0;            // the paper's θm
  std::optional<double> beta;          // absent in the flat state and without a field
  DirectorProfile profile;             // empty if no layers were asked for
  std::optional<std::string> warning;  // `finding` in words; only solve_direct and solve_genetic fill it in
  std::optional<Finding> finding{};    // if the cell has two stable states
};

// Throws InputError for a case outside the limits above or a material that cannot switch.
void require_solvable(const Material& material, const DirectorCase& cell, int layers);

// The same tilt at every depth, and a twist that grows evenly.
Director uniform_director(double tilt, double twist, int layers);

// Fills the back half of a profile from the front half, for a twist of either sign. The front half's `phi` is given for
// the positive twist.
void mirror_front_half(DirectorProfile& profile, double twist);

}  // namespace twistbench
