#pragma once

#include "analysis/fit/observation.hpp"
#include "analysis/fit/parameters.hpp"
#include "analysis/model/footprints.hpp"

namespace twistbench {

// A cell, the parameters of it that are free, and what was seen.
struct FitProblem {
  Cell cell;
  double wavelength_nm = 0;
  OpticalModel model = OpticalModel::kExact;
  std::vector<FitParameter> parameters{};
  std::vector<Observation> observations{};
  Footprints regions{};  // of each observation's vectors

  ResponseTable::Fineness fineness = ResponseTable::Fineness::kExact;

  int region_count() const { return regions.count(cell.plate); }

  // Bounded in size however long the sweep: some voltages spread over it, and the slices of some twists.
  // The slices that are left out become unknown.
  FitProblem thinned(std::size_t voltages, std::size_t twists) const;
  static constexpr std::size_t kEveryRegion = 0;  // in place of a number of twists
};

// Whether a slice with this twist lies so near ±90° that it may have twisted the other way.
bool may_have_either_hand(const Plate& plate, double twist, double margin);

// The standard error across a vector, in either direction. A part without an error takes the largest of the others'.
double sideways_error(SliceVector slice);

// The weighted differences between measured and predicted directions: (ŝ - p̂) / σ for each region and point, where ŝ
// and p̂ are unit vectors and σ is the measurement's standard error across ŝ. It keeps the last directors, so a run of
// values that differ only in thickness or angle is cheap.
class Misfit {
 public:
  explicit Misfit(const FitProblem& problem);

  int residual_count() const { return 3 * static_cast<int>(terms_.size()); }
  // A direction on the sphere is two measurements.
  int measurement_count() const { return measurements_; }
  // Whether the residuals are in standard errors, and not in Stokes units.
  bool weighted() const { return weighted_; }
  // The index of a residual's voltage.
  std::size_t voltage_of(int residual) const { return terms_[residual / 3].voltage; }

  // Calls back with how far one standard error of each shared cause moves each residual. A cause is a point, or -1 for
  // the whole sweep, and its number there.
  void for_each_shared_shift(
      const std::function<void(std::pair<long, long> cause, int residual, double shift)>& visit) const;

  bool operator()(std::span<const double> values, std::span<double> residuals);
  double sum_of_squares(std::span<const double> values);

  // With the hand of each slice near ±90° as the data choose it.
  Cell cell_at(std::span<const double> values);

 private:
  struct Term {
    int slice;
    std::size_t voltage;
    Stokes measured;
    double weight;
    std::size_t observation;
  };

  struct Model;

  void move_to(std::span<const double> values);
  double fill(std::span<const Term> terms, const std::vector<SliceSample>& samples, std::span<double> residuals) const;

  const FitProblem& problem_;
  DistinctVoltages voltages_;
  std::vector<Term> terms_;  // by slice
  int measurements_ = 0;
  bool weighted_ = true;
  double hand_margin_ = 0;
  Cell cell_;
  std::shared_ptr<const Model> model_;
  std::vector<double> flipped_twists_;  // for each slice; NaN unless the other hand won
  std::vector<double> scratch_;
};

}  // namespace twistbench
