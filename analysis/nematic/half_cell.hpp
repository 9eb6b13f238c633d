#pragma once

#include <vector>

#include "analysis/nematic/director.hpp"
#include "analysis/nematic/gauss_panel.hpp"

namespace twistbench {

// The first integrals of the Euler-Lagrange equations, from the mid-plane to a surface.
//
// The tilt is carried as w = asinh(tan θ), which keeps its digits near 90°, along w = W - (W - w0) s² for s from 0
// (mid-plane) to 1 (surface), which removes the square-root singularity. The mid-plane may lie above or below the
// surface value w0. docs/physics.md derives the integrands.
class HalfCell {
 public:
  struct Panel {
    double start = 0;  // in s
    double half_width = 0;
    // At each node the depth grows as scale / √(base + slope a²), where a² measures the twist's torque.
    GaussPanel::Values scale;
    GaussPanel::Values base;
    GaussPanel::Values slope;
    GaussPanel::Values twist_per_depth;  // for a = 1
    GaussPanel::Values field_per_depth;
    GaussPanel::Values depth_rate;
  };

  // Each step of `refinement` halves the panels.
  HalfCell(const MaterialRatios& ratios, double twist, double pretilt, int refinement);

  // Takes the state with mid-plane value `top` and this cell's twist, and returns the (V / V_T0)² that holds it. The
  // result passes smoothly into negative values, for states that no real field gives.
  double take_state(double top);

  double top() const { return top_; }
  double surface() const { return surface_; }

  // Whether the present state meets the twist and the panels resolve its integrands.
  bool verified() const;

  // |β| of the present state, which the voltage `ratio` V_T0 holds.
  double beta(double ratio) const;

  // Writes the front half of a profile that already has its size, for the positive twist.
  void sample(DirectorProfile& profile) const;

 private:
  void place_panels();
  void match_twist();

  MaterialRatios ratios_;
  double half_twist_;
  double surface_;
  double clearance_;
  double pole_distance_;
  double top_ = 0;
  double torque_ = 0;
  double depth_ = 0;
  double field_ = 0;
  double twist_error_ = 0;
  std::vector<Panel> panels_;
};

}  // namespace twistbench
