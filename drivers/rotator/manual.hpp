#pragma once

#include <functional>
#include <utility>

#include "drivers/rotator/rotator.hpp"

namespace twistbench {

// A mount that a person turns. Their word is its read-back.
class ManualRotator : public Rotator {
 public:
  // `ask` returns once the dial stands at the angle.
  explicit ManualRotator(std::function<void(double angle)> ask) : ask_(std::move(ask)) {}

  std::string identify() override { return "turned by hand"; }
  void home() override {}
  double move_to(double angle) override {
    ask_(angle);
    return angle;
  }
  void confirm() override {}

 private:
  std::function<void(double)> ask_;
};

}  // namespace twistbench
