#pragma once

#include <memory>
#include <vector>

#include "analysis/fit/region_fit.hpp"

namespace twistbench::maps {

// The own values of every region, together with the parameters that all share.
class JointFit {
 public:
  struct Errors {
    Eigen::MatrixXd shared;        // the covariance of the shared values
    std::vector<Own> own;          // each region's standard errors, with those that the shared values bring
    Eigen::RowVectorXd following;  // how the mean thickness follows the shared values
  };

  // The data and the request must outlive this. `values` are those of the request's shared parameters.
  JointFit(const MapData& data, const MapRequest& request, Cell base, std::vector<double> values);

  // Fits every region, from one that the cell already fits outwards, each starting from its neighbours' values.
  void grow();
  // Moves the shared values, and the regions with them, to the nearest minimum. Returns whether it got there.
  bool converge();
  // The same fit, converged on these points alone.
  JointFit on_points(std::vector<std::size_t> shown) const;

  // The same fit, converged with one more shared parameter, the last of a request that must outlive it.
  JointFit freeing(const MapRequest& wider) const;

  // `shared_variances` are the least that the shared values are to have.
  Errors errors(const Eigen::VectorXd& shared_variances) const;

  const MapModel& model() const { return *model_; }
  const std::vector<double>& values() const { return values_; }
  const std::vector<RegionState>& states() const { return states_; }
  Footprints footprints() const;
  // The median region's, for each measurement that it has to spare.
  double typical_chi_squared() const;
  // Whether a region fits so much worse than the others that the model does not describe it.
  std::vector<bool> outliers() const;

 private:
  struct Linearised;

  std::shared_ptr<const MapModel> model_at(const std::vector<double>& values, std::vector<std::size_t> shown) const;
  std::vector<std::shared_ptr<const MapModel>> stepped_models() const;
  Linearised linearise(int region, const std::vector<std::shared_ptr<const MapModel>>& stepped) const;
  double step_of(std::size_t parameter) const;
  Eigen::VectorXd bounded_step(Eigen::MatrixXd curvature, Eigen::VectorXd gradient) const;
  void fit_from(int region, const Own& start);
  double reduced_chi_squared(const RegionState& state) const;

  const MapData* data_;
  const MapRequest* request_;
  Cell base_;
  std::vector<double> values_;
  std::shared_ptr<const MapModel> model_;
  std::vector<RegionState> states_;
};

}  // namespace twistbench::maps
