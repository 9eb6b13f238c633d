#pragma once

#include <array>
#include <atomic>
#include <deque>
#include <mutex>
#include <set>
#include <vector>

#include "analysis/optics/prediction.hpp"

namespace twistbench {

// A cell's Jones matrix at one voltage, for any twist and thickness. With strong anchoring the director does not depend
// on the thickness, and a turn of the front only rotates the result, so one table serves every place on a plate. Its
// entries are computed when they are first needed. Any thread may call it.
class ResponseTable {
 public:
  // Within 2e-4 of PlateResponse, except just at a twist's threshold. A search makes do with a quarter of the
  // directors.
  enum class Fineness { kExact, kSearch };

  ResponseTable(const Cell& cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method = {},
                Fineness fineness = Fineness::kExact);

  // Throws InputError for a twist that cannot be solved, or a thickness outside 0 to three times the cell's.
  Jones at(const Alignment& alignment, double thickness_um) const;
  // `stretch` is the factor by which the optical path has drifted.
  StokesTransfer mean_over(std::span<const SliceSample> samples, double thickness_um, double stretch = 1) const;
  // One of each kind.
  std::set<Finding> findings() const;

 private:
  static constexpr int kStepsInBlock = 4;
  // With the neighbours that a cubic needs at either end.
  using Block = std::array<Jones, kStepsInBlock + 3>;
  struct Row {
    DirectorProfile profile;
    std::vector<std::atomic<const Block*>> blocks;
  };

  const Block& block(int row, int index) const;

  LayerOptics optics_;  // of one step in thickness
  OpticalModel model_;
  double twist_step_;
  double thickness_step_um_;
  int blocks_in_row_;
  mutable std::vector<std::atomic<Row*>> rows_;
  mutable std::mutex mutex_;  // for all below
  mutable PlateResponse solver_;
  mutable std::deque<Row> row_storage_;
  mutable std::deque<Block> block_storage_;
};

}  // namespace twistbench
