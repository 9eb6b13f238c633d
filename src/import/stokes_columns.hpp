#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "analysis/pipeline/frame_source.hpp"

namespace twistbench {

// What the heading of a column in a table of Stokes vectors means.
struct ColumnHeading {
  std::string name;       // vpp, vrms, input, slice, s0 to s3, s1err to s3err, dop or simulated; empty for any other
  std::string unit{};     // what stood in brackets, in small letters; "norm" for a value that is divided by S0 already
  double scale = 1;       // to volts, or from percent
  bool is_exact = false;  // it had no other words
};

// "Voltage (mVpp)", "S0 [mW]", "Input state", "Normalized s 1" and "sigma_s1" are all understood.
ColumnHeading read_heading(std::string_view heading);

// A state's name in any usual spelling, or a Stokes vector.
std::optional<InputState> read_input_cell(std::string_view cell);

}  // namespace twistbench
