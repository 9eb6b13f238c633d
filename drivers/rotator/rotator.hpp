#pragma once

#include <string>

namespace twistbench {

// A rotation mount, in its own angles (radians).
class Rotator {
 public:
  virtual ~Rotator() = default;
  virtual std::string identify() = 0;
  virtual void home() = 0;
  // Returns once the mount stands still at the angle, with the angle that it reports.
  virtual double move_to(double angle) = 0;
  // Checks that the mount is still where it was moved to.
  virtual void confirm() = 0;
};

// A mount that stops further than this from its target has failed.
inline constexpr double kLandingToleranceDeg = 0.1;

}  // namespace twistbench
