#pragma once

#include <future>

#include "analysis/pipeline/frame_source.hpp"
#include "analysis/tomography/stokes_maps.hpp"
#include "src/results/results_folder.hpp"

namespace twistbench {

// Writes one point's Stokes maps while the next point is computed.
class MapWriter {
 public:
  MapWriter(ResultsFolder& folder, std::size_t points, bool is_simulated)
      : folder_(folder), points_(points), is_simulated_(is_simulated) {}

  // Swaps the maps for those that were written last. A failure to write shows in the next call, or in `finish`.
  void write(const PointLabel& label, StokesMaps& maps);
  void finish();

 private:
  ResultsFolder& folder_;
  std::size_t points_;
  bool is_simulated_;
  std::string name_;
  StokesMaps maps_;
  std::future<std::string> checksum_;  // last, since its end waits for the thread that uses the others
};

}  // namespace twistbench
