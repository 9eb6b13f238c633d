#pragma once

#include <array>
#include <future>

#include "analysis/pipeline/frame_source.hpp"
#include "analysis/tomography/stokes_maps.hpp"
#include "src/results/results_folder.hpp"

namespace twistbench {

// Writes a point's Stokes maps while the next points are computed.
class MapWriter {
 public:
  MapWriter(ResultsFolder& folder, std::size_t points, bool is_simulated)
      : folder_(folder), points_(points), is_simulated_(is_simulated) {}

  // Swaps the maps for some that have been written. A failure to write shows in a later call, or in `finish`.
  void write(const PointLabel& label, StokesMaps& maps);
  void finish();

 private:
  struct Job {
    std::string name;
    StokesMaps maps;
    std::future<std::string> checksum;  // last, since its end waits for the thread that uses the others
  };

  void finish(Job& job);

  ResultsFolder& folder_;
  std::size_t points_;
  bool is_simulated_;
  std::size_t started_ = 0;
  // Writing a point takes longer than computing it on two cores, so one job alone would leave a core idle.
  std::array<Job, 2> jobs_;
};

}  // namespace twistbench
