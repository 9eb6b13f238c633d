#pragma once

#include <memory>
#include <optional>

#include "drivers/rotator/rotator.hpp"

namespace twistbench {

// An optic in a mount, turned in the laboratory's angles: the mount's angle is zero + direction × the optic's.
class Mount {
 public:
  Mount(std::unique_ptr<Rotator> rotator, double zero, int direction)
      : rotator_(std::move(rotator)), zero_(zero), direction_(direction) {}

  Rotator& rotator() { return *rotator_; }

  // Returns the optic's angle as read back. A mount that is there already is only checked.
  double turn_to(double angle) {
    if (angle == target_) {
      rotator_->confirm();
      return landed_;
    }
    target_.reset();
    landed_ = (rotator_->move_to(zero_ + direction_ * angle) - zero_) * direction_;
    target_ = angle;
    return landed_;
  }

 private:
  std::unique_ptr<Rotator> rotator_;
  double zero_;
  int direction_;
  std::optional<double> target_;
  double landed_ = 0;
};

}  // namespace twistbench
