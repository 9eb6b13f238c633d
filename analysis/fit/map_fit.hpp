#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/fit/cell_fit.hpp"

// Fits the cell in each of many regions, together with keys that all share. docs/maps.md has the method.

namespace twistbench {

enum class MapKey { kThickness, kTwist, kFront };
inline constexpr std::array<std::string_view, 3> kMapKeyNames{"thickness_um", "twist_deg", "front.offset_deg"};

// Throws InputError for a name that is unknown or repeated.
std::vector<MapKey> map_keys(std::span<const std::string> names);

struct MapRequest {
  Cell cell;
  double wavelength_nm = 0;
  OpticalModel model = OpticalModel::kExact;
  std::vector<MapKey> keys{};
  std::vector<FitParameter> shared{};  // none of them is mapped
};

struct MapRegions {
  std::span<const Observation> observations;
  Footprints footprints;
  std::vector<PlatePoint> centroids{};  // where the values are to hold; if empty, at those of the footprints
};

// The arrays are in the order of MapKey, and in the keys' own units.
struct RegionFit {
  std::array<double, 3> values = kUnknownStokes;
  std::array<double, 3> errors = kUnknownStokes;
  std::array<double, 3> nominal = kUnknownStokes;
  bool determined = false;
  double overlap = kUnknownValue;
  double held_out_overlap = kUnknownValue;
};

struct CellMaps {
  std::vector<MapKey> keys;
  std::vector<RegionFit> regions;
  std::vector<Departure> departures;  // from the fitted cell
};

struct MapFit {
  // Its cell has the wedge and the bow. Its values are the shared ones, and then the mean of any map of thickness.
  CellFit shared;
  CellMaps maps;
  Comparison comparison;
  Comparison held_out;  // each point from a fit without its voltage; empty with fewer than two voltages
};

// The order of retardance is sought on `coarse`, a few hundred regions of the same points, and then carried from region
// to region. Throws InputError without data.
MapFit fit_maps(const MapRequest& request, const MapRegions& regions, const MapRegions& coarse);

}  // namespace twistbench
