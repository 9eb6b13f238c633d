#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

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
};

struct PredictionMethod {
  OpticalModel model = OpticalModel::kExact;
  std::optional<GeneticSettings> genetic{};  // absent: the direct solver
};

// What a cell does to light of one wavelength at one voltage. Each distinct twist is solved once.
class PlateResponse {
 public:
  PlateResponse(Cell cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method = {});

  Jones at(const Alignment& alignment);
  // On a continuous plate this is the mean over the bin, which shortens a vector as the measurement does.
  StokesTransfer of_slice(int slice);

  const std::set<std::string>& warnings() const { return warnings_; }

 private:
  DirectorProfile solve(double twist, int layers);
  Jones unturned(double twist);

  Cell cell_;
  LayerOptics optics_;
  Vrms voltage_;
  PredictionMethod method_;
  std::optional<DirectorProfile> paper_profile_;
  std::map<long long, Jones> by_twist_;
  std::set<std::string> warnings_;
};

struct Prediction {
  std::vector<std::vector<StokesTransfer>> transfers;  // [voltage][slice]
  std::vector<std::string> warnings;
};

// Every slice at every voltage, on all threads.
Prediction predict(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                   const PredictionMethod& method = {});

// The places at which a slice is evaluated: its middle, or on a continuous plate an even spread over the bin.
std::vector<Alignment> slice_samples(const Plate& plate, int slice);

}  // namespace twistbench
