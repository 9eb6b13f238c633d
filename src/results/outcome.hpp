#pragma once

#include "analysis/pipeline/results.hpp"
#include "src/import/origin.hpp"

namespace twistbench {

// Everything that an analysis found, and what it was given. All result files are written from this.
struct Outcome : Results {
  Origin origin;

  // Those of the reading, and then of the analysis.
  std::vector<std::string> notes() const;
  // Which hand is positive, in a sentence.
  std::string s3_convention() const;
  // The problems first.
  std::vector<Finding> warnings() const;
};

}  // namespace twistbench
