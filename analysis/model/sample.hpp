#pragma once

#include <memory>
#include <span>
#include <vector>

#include "analysis/model/footprints.hpp"

// The one model of what a cell does to light. Everything that predicts goes through it. A region is given by its
// places on the plate, whose weights add up to 1.
namespace twistbench {

// All that differs from one point of a sweep to the next.
struct Conditions {
  Vrms voltage;      // at the leads
  Stokes input{};    // as stated, without the cell's input errors
  double hours = 0;  // since the run began
};

struct SampleOptions {
  PredictionMethod method{};
  // From a ResponseTable, which pays where there are many twists. A relief or a drift always needs one.
  bool interpolates = false;
  ResponseTable::Fineness fineness = ResponseTable::Fineness::kExact;
  // A scan comes back to a cell, but a descent does not, and would only fill the memory.
  bool remembers_every_cell = false;

  // Quick and coarse, for searches and pictures.
  static SampleOptions for_scan(OpticalModel model) { return {{model}, true, ResponseTable::Fineness::kSearch, true}; }
};

// Whether the twist takes too many values in these regions to solve each.
bool has_many_twists(const Plate& plate, const Footprints& regions);

// The same place in a domain that has twisted the other way round.
SliceSample with_other_hand(SliceSample place);

// A sample under one set of conditions. Any thread may call it. It throws InputError or SolverError for a place that
// cannot be solved.
class SampleResponse {
 public:
  Stokes output(std::span<const SliceSample> region) const;
  StokesTransfer transfer(std::span<const SliceSample> region) const;
  // Of all that has been solved at this voltage.
  std::set<Finding> findings() const;

 private:
  friend class Sample;
  friend class RegionOutput;
  struct TwistSolver;

  explicit SampleResponse(const LayerOptics& optics) : optics_(optics) {}

  std::shared_ptr<TwistSolver> solver_;
  std::shared_ptr<const ResponseTable> table_;  // in place of the solver
  LayerOptics optics_;
  double thickness_um_ = 0;
  double stretch_ = 1;
  Stokes entering_{};
};

// The light behind one region, for several responses of one sample. Those in a row that differ only in their input
// cost one evaluation.
class RegionOutput {
 public:
  // The places must outlive this.
  explicit RegionOutput(std::span<const SliceSample> region) : region_(region) {}

  Stokes operator()(const SampleResponse& response) { return behind(response, response.entering_); }
  // With the region turned about the beam by the angle a, where `turn` is exp(2ia). That costs no new evaluation.
  Stokes turned(std::complex<double> turn, const SampleResponse& response);

 private:
  Stokes behind(const SampleResponse& response, const Stokes& entering);

  std::span<const SliceSample> region_;
  std::pair<const void*, double> evaluated_{};  // the source and the stretch of `transfer_`
  StokesTransfer transfer_;
};

// A cell in light of one wavelength. Any thread may call it.
class Sample {
 public:
  Sample(Cell cell, double wavelength_nm, const SampleOptions& options = {});

  const Cell& cell() const { return cell_; }

  // Another cell in the same light. It keeps the directors, unless a parameter that moves them differs.
  Sample with(Cell cell) const;

  // Throws InputError for a cell that cannot switch.
  SampleResponse under(const Conditions& conditions) const;

 private:
  struct Solutions;

  Cell cell_;
  double wavelength_nm_;
  SampleOptions options_;
  std::vector<double> director_key_;
  std::shared_ptr<Solutions> solutions_;
};

}  // namespace twistbench
