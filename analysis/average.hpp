#pragma once

#include <cmath>

#include "analysis/units.hpp"

namespace twistbench {

// The mean and the rms of the values that are known. NaN if there are none.
class Average {
 public:
  void add(double value) {
    if (std::isnan(value)) return;
    sum_ += value;
    squares_ += square(value);
    ++count_;
  }
  double mean() const { return sum_ / count_; }
  double rms() const { return std::sqrt(squares_ / count_); }
  double spread() const { return std::sqrt(std::abs(squares_ - square(sum_) / count_) / (count_ - 1)); }

 private:
  double sum_ = 0;
  double squares_ = 0;
  double count_ = 0;
};

}  // namespace twistbench
