#pragma once

#include "analysis/pipeline/options.hpp"
#include "src/sweep/plan.hpp"

namespace twistbench {

struct LiveOptions {
  Plan plan;  // for its signal and its analyser settings
  AnalysisOptions analysis;
  bool flip_s3 = false;
  bool flip_input_s3 = false;
  int port = 0;
  std::string file_name;  // of the experiment
  std::string file_bytes;
};

// Prints the page's address, and serves it until a stop or a fault, which it throws once the output is off.
[[noreturn]] void run_live_view(const BenchSetup& setup, const LiveOptions& options);

}  // namespace twistbench
