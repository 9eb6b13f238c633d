#pragma once

#include <array>
#include <optional>
#include <string>

#include "analysis/tomography/image.hpp"

namespace twistbench {

// The user's experiment file, with what the live view has found.
class OfferedFile {
 public:
  explicit OfferedFile(std::string bytes);

  // `plate` is absent if the frame does not show its centre.
  void see_frame(std::optional<PixelVector> plate, double exposure_s);
  void see_tomography(PixelVector center, std::array<double, 2> radii);

  // The whole `text`, and the keys that it `changes`.
  const std::string& json() const { return json_; }

 private:
  struct Tomography {
    PixelVector center;
    std::array<double, 2> radii;
  };

  std::string bytes_;
  bool may_set_exposure_;
  bool may_set_center_;
  std::optional<Tomography> tomography_;
  std::string changes_;
  std::string json_ = "null";
};

}  // namespace twistbench
