#pragma once

#include <map>
#include <vector>

#include "analysis/tomography/image.hpp"
#include "simulators/scene.hpp"

namespace twistbench::simulated {

// Turns the light that leaves each sector of the plate into camera counts.
class Renderer {
 public:
  explicit Renderer(const Scene& scene);

  // The slices, or on a continuous plate steps too fine to see.
  // A plate that varies within its slices has one for each pixel, and for a border around the sensor.
  int sectors() const { return sectors_; }
  SliceSample sample_of(int sector) const;
  // The beam stays where it is.
  void move_plate(std::array<double, 2> by);

  // `passed[k][sector]` is the share of that sector's light which reaches a pixel at place k of a 2 x 2 cell, and
  // `unpolarized` the share of unpolarized light that does.
  std::vector<std::uint16_t> draw(const std::array<std::vector<double>, 4>& passed, double unpolarized,
                                  std::array<double, 2> shift, double exposure_s);

 private:
  struct Pixel {
    int sector = 0;
    int neighbour = 0;
    float neighbour_share = 0;
    float brightness = 0;
    float dop = 1;
  };
  const std::vector<Pixel>& layout(std::array<double, 2> shift);

  bool is_by_pixel() const { return scene_.cell.plate.needs_scale(); }
  std::vector<double> blurred_and_moved(const std::vector<double>& shares, std::array<double, 2> shift) const;

  Scene scene_;
  int border_;
  int sectors_;
  std::vector<float> dark_;
  std::vector<float> sensitivity_;  // by fringes and dust; empty without them
  std::map<std::array<long, 2>, std::vector<Pixel>> layouts_;
  std::uint64_t frames_drawn_ = 0;
};

}  // namespace twistbench::simulated
