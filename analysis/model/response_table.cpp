#include "analysis/model/response_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"

namespace twistbench {
namespace {

// Of the flat cell's retardance. A cubic then errs by 4e-5.
constexpr double kRadiansInThicknessStep = 0.4;
constexpr double kThickestOverNominal = 3;

// Lagrange's, for the nodes at -1, 0, 1 and 2.
std::array<double, 4> cubic_weights(double x) {
  return {-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2, -(x + 1) * x * (x - 2) / 2,
          (x + 1) * x * (x - 1) / 6};
}

}  // namespace

// The steps in twist divide 90° by a power of two, as the slices of most plates do. Those then need one row each.
ResponseTable::ResponseTable(const Cell& cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method,
                             Fineness fineness)
    : optics_(cell.material, 1, wavelength_nm),
      model_(method.model),
      twist_step_(kPi / 2 / (fineness == Fineness::kExact ? 64 : 16)),
      thickness_step_um_(kRadiansInThicknessStep / std::max(optics_.flat_retardance(), 0.01)),
      blocks_in_row_(1 +
                     static_cast<int>(kThickestOverNominal * cell.thickness_um / thickness_step_um_ / kStepsInBlock)),
      rows_(1 + static_cast<std::size_t>(radians(kMaxTwistDeg) / twist_step_)),
      solver_(cell, wavelength_nm, at_leads, method) {
  optics_.phase_per_index *= thickness_step_um_;
}

const ResponseTable::Block& ResponseTable::block(int row, int index) const {
  if (const Row* known_row = rows_[row].load(std::memory_order_acquire)) {
    if (const Block* known = known_row->blocks[index].load(std::memory_order_acquire)) return *known;
  }
  const std::scoped_lock lock(mutex_);
  if (rows_[row] == nullptr) {
    rows_[row] = &row_storage_.emplace_back(
        Row{solver_.profile_for(row * twist_step_), std::vector<std::atomic<const Block*>>(blocks_in_row_)});
  }
  Row& solved = *rows_[row];
  if (solved.blocks[index] == nullptr) {
    Block& fresh = block_storage_.emplace_back();
    for (int node = 0; node < std::ssize(fresh); ++node) {
      LayerOptics optics = optics_;
      optics.phase_per_index *= index * kStepsInBlock + node - 1;
      fresh[node] = layered_jones(solved.profile, optics, model_);
    }
    solved.blocks[index] = &fresh;
  }
  return *solved.blocks[index];
}

Jones ResponseTable::at(const Alignment& alignment, double thickness_um) const {
  const double depth = thickness_um / thickness_step_um_;
  if (!(depth >= 0 && depth < blocks_in_row_ * kStepsInBlock)) {
    throw InputError(fmt::format(
        "the relief or the drift makes the cell {:.4g} µm thick in places; expected from 0 to {} times its thickness",
        thickness_um, kThickestOverNominal));
  }
  if (!(std::abs(alignment.twist) <= radians(kMaxTwistDeg) + 1e-9))
    throw InputError(
        fmt::format("a twist of {:.4g}° is over the limit of {}°", degrees(alignment.twist), kMaxTwistDeg));
  const int step = static_cast<int>(depth);
  const std::array by_thickness = cubic_weights(depth - step);
  const double turn = std::abs(alignment.twist) / twist_step_;
  const int below = std::min(static_cast<int>(turn), static_cast<int>(rows_.size()) - 3);
  const std::array by_twist = cubic_weights(turn - below);
  Jones sum{0, 0};
  for (int i = 0; i < 4; ++i) {
    if (std::abs(by_twist[i]) < 1e-12) continue;
    const int row = below + i - 1;
    const Jones* nodes = &block(std::abs(row), step / kStepsInBlock)[step % kStepsInBlock];
    Jones part{0, 0};
    for (int j = 0; j < 4; ++j) part = {part.a + by_thickness[j] * nodes[j].a, part.b + by_thickness[j] * nodes[j].b};
    // The opposite twist is the mirror image.
    sum = {sum.a + by_twist[i] * part.a,
           sum.b + ((row < 0) != (alignment.twist < 0) ? -by_twist[i] : by_twist[i]) * part.b};
  }
  const double scale = 1 / std::sqrt(std::norm(sum.a) + std::norm(sum.b));
  return Jones{scale * sum.a, scale * sum.b}.turned(alignment.front);
}

StokesTransfer ResponseTable::mean_over(std::span<const SliceSample> samples, double thickness_um,
                                        double stretch) const {
  StokesTransfer mean;
  for (const SliceSample& sample : samples)
    mean.add(StokesTransfer::of(at(sample.alignment, (thickness_um + sample.relief_um) * stretch)), sample.weight);
  return mean;
}

std::set<Finding> ResponseTable::findings() const {
  const std::scoped_lock lock(mutex_);
  std::set<std::string> codes;
  std::set<Finding> some;
  for (const Finding& finding : solver_.findings()) {
    if (codes.insert(finding.code).second) some.insert(finding);
  }
  return some;
}

}  // namespace twistbench
