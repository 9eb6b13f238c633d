#include "analysis/model/sample.hpp"

#include <cmath>
#include <map>
#include <mutex>

#include "analysis/model/cell_parameters.hpp"

namespace twistbench {
namespace {

// Cells that agree in these have the same director at each voltage and twist.
std::vector<double> director_key_of(const Cell& cell, double wavelength_nm) {
  std::vector<double> key;
  for (const CellParameter& row : cell_parameters()) {
    if (row.effect == CellParameter::Effect::kDirector) key.push_back(row.access.get(cell, wavelength_nm));
  }
  return key;
}

bool have_same_indices(const LayerOptics& one, const LayerOptics& other) {
  return one.n_o == other.n_o && one.n_e == other.n_e;
}

}  // namespace

bool has_many_twists(const Plate& plate, const Footprints& regions) {
  return !regions.are_slices() && (plate.continuous || plate.has_scaled_pattern() || regions.has_departures());
}

SliceSample with_other_hand(SliceSample place) {
  place.alignment.twist -= std::copysign(kPi, place.alignment.twist);
  return place;
}

// The directors of one voltage, which samples of different thickness or indices share.
struct SampleResponse::TwistSolver {
  TwistSolver(PlateResponse made, const LayerOptics& made_for) : response(std::move(made)), optics(made_for) {}

  std::mutex mutex;
  PlateResponse response;
  LayerOptics optics;  // those that `response` has now
};

StokesTransfer SampleResponse::transfer(std::span<const SliceSample> region) const {
  if (table_) return table_->mean_over(region, thickness_um_, stretch_);
  const std::scoped_lock lock(solver_->mutex);
  if (!have_same_indices(solver_->optics, optics_) || solver_->optics.phase_per_index != optics_.phase_per_index)
    solver_->response.set_optics(solver_->optics = optics_);
  return solver_->response.mean_over(region);
}

Stokes SampleResponse::output(std::span<const SliceSample> region) const { return RegionOutput(region)(*this); }

std::set<Finding> SampleResponse::findings() const {
  if (table_) return table_->findings();
  const std::scoped_lock lock(solver_->mutex);
  return solver_->response.findings();
}

Stokes RegionOutput::behind(const SampleResponse& response, const Stokes& entering) {
  const void* source = response.table_ ? static_cast<const void*>(response.table_.get()) : response.solver_.get();
  if (evaluated_ != std::pair(source, response.stretch_)) {
    transfer_ = response.transfer(region_);
    evaluated_ = {source, response.stretch_};
  }
  return transfer_(entering);
}

Stokes RegionOutput::turned(std::complex<double> turn, const SampleResponse& response) {
  const auto about_s3 = [](std::complex<double> by, const Stokes& state) {
    const std::complex<double> linear = by * std::complex(state[0], state[1]);
    return Stokes{linear.real(), linear.imag(), state[2]};
  };
  return about_s3(turn, behind(response, about_s3(std::conj(turn), response.entering_)));
}

struct Sample::Solutions {
  struct AtVoltage {
    std::shared_ptr<SampleResponse::TwistSolver> solver;
    // Once it moves, the twists that were solved are of no more use.
    double first_twist = 0;
    std::shared_ptr<const ResponseTable> table;
    std::optional<LayerOptics> table_optics;
  };

  std::mutex mutex;
  std::map<std::vector<double>, std::map<double, AtVoltage>> by_director_key;
};

Sample::Sample(Cell cell, double wavelength_nm, const SampleOptions& options)
    : cell_(std::move(cell)),
      wavelength_nm_(wavelength_nm),
      options_(options),
      director_key_(director_key_of(cell_, wavelength_nm)),
      solutions_(std::make_shared<Solutions>()) {}

Sample Sample::with(Cell cell) const {
  Sample other(std::move(cell), wavelength_nm_, options_);
  if (options_.remembers_every_cell || other.director_key_ == director_key_) other.solutions_ = solutions_;
  return other;
}

SampleResponse Sample::under(const Conditions& conditions) const {
  SampleResponse response(LayerOptics(cell_.material, cell_.thickness_um, wavelength_nm_));
  response.thickness_um_ = cell_.thickness_um;
  response.stretch_ = cell_.stretch_after(conditions.hours);
  response.entering_ = cell_.entering(conditions.input);

  const std::scoped_lock lock(solutions_->mutex);
  Solutions::AtVoltage& solved = solutions_->by_director_key[director_key_][conditions.voltage.volts];
  if (options_.interpolates || response.stretch_ != 1 || !cell_.plate.is_even()) {
    if (!solved.table || !have_same_indices(*solved.table_optics, response.optics_)) {
      solved.table = std::make_shared<const ResponseTable>(cell_, wavelength_nm_, conditions.voltage, options_.method,
                                                           options_.fineness);
      solved.table_optics = response.optics_;
    }
    response.table_ = solved.table;
    return response;
  }
  const double first_twist = cell_.plate.of_slice(0).twist;
  if (!solved.solver || solved.first_twist != first_twist) {
    solved.solver = std::make_shared<SampleResponse::TwistSolver>(
        PlateResponse(cell_, wavelength_nm_, conditions.voltage, options_.method), response.optics_);
    solved.first_twist = first_twist;
  }
  response.solver_ = solved.solver;
  return response;
}

}  // namespace twistbench
