#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "analysis/finding.hpp"
#include "analysis/nematic/genetic_settings.hpp"
#include "analysis/optics/layers.hpp"
#include "analysis/optics/plate.hpp"

namespace twistbench {

struct Cell {
  Material material;
  double thickness_um = 0;
  double pretilt = 0;
  double voltage_gain = 1;  // the share of the voltage at the leads that the director sees
  Plate plate{};
  // How the light that really enters departs from the stated input: a turn of its ellipse, and a change of the angle
  // whose tangent is the ratio of the ellipse's axes, towards R.
  double input_turn = 0;
  double input_ellipticity = 0;

  double drift_percent_per_hour = 0;  // of the retardance, as warming gives

  Stokes entering(const Stokes& stated) const;
  // The optical path at a time, over that at the start.
  double stretch_after(double hours) const { return 1 + drift_percent_per_hour / 100 * hours; }
};

struct PredictionMethod {
  OpticalModel model = OpticalModel::kExact;
  std::optional<GeneticSettings> genetic{};  // absent: the direct solver
};

// One of the places at which a slice is evaluated. A slice's weights add up to 1.
struct SliceSample {
  Alignment alignment;
  double weight = 1;
  double relief_um = 0;  // PlateResponse takes the plate as flat, and RegionResponse does not
};

// The slice's middle, or on a continuous plate a quadrature over the bin.
std::vector<SliceSample> slice_samples(const Plate& plate, int slice);
// The same, where the bins of a continuous plate start at this azimuth of its own frame.
std::vector<SliceSample> bin_samples(const Plate& plate, int slice, double first_edge);

// What a cell does to light of one wavelength at one voltage. Each distinct twist is solved once.
class PlateResponse {
 public:
  PlateResponse(Cell cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method = {});

  Jones at(const Alignment& alignment);
  // On a continuous plate this is the mean over the bin, which shortens a vector as the measurement does.
  StokesTransfer of_slice(int slice) { return mean_over(slice_samples(cell_.plate, slice)); }
  StokesTransfer mean_over(std::span<const SliceSample> samples);

  // As the optical model takes it, for a twist that is not negative.
  DirectorProfile profile_for(double twist);

  // Another thickness or other indices. The directors are kept, with the layers that the first optics needed.
  void set_optics(const LayerOptics& optics);

  const std::set<Finding>& findings() const { return findings_; }
  // The same in words.
  const std::set<std::string>& warnings() const;

 private:
  DirectorProfile solve(double twist, int layers);

  struct Solved {
    DirectorProfile profile;
    std::optional<Jones> jones{};
  };

  Cell cell_;
  LayerOptics optics_;
  Vrms voltage_;
  PredictionMethod method_;
  std::optional<DirectorProfile> paper_profile_;
  int exact_layers_ = 0;
  std::map<long long, Solved> by_twist_;
  std::set<Finding> findings_;
  mutable std::set<std::string> warnings_;
};

struct Prediction {
  std::vector<std::vector<StokesTransfer>> transfers;  // [voltage][slice or region]
  std::vector<std::string> warnings;                   // the findings in words; only `predict` fills them in
  std::vector<Finding> findings{};
};

// Every slice at every voltage, on all threads.
Prediction predict(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                   const PredictionMethod& method = {});

}  // namespace twistbench
