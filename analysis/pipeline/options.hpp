#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/optics/prediction.hpp"
#include "analysis/tomography/slice_regions.hpp"

// Lengths and positions are in the frames' own pixels.
namespace twistbench {

// A cell absorbs the same at every voltage, so a point with less than this share of another's light had no laser.
inline constexpr double kDarkShare = 0.05;

struct Disc {
  PixelVector center;
  double radius = 0;
};

// How counts become light.
struct FrameOptions {
  std::optional<double> saturation{};  // absent: found from the counts
  std::optional<Disc> reference{};     // a spot that follows the laser's power
  std::size_t max_pixels_in_point = 1'000'000'000;
  bool normalized = false;  // each frame is already a share of the light, so S0 is 1
};

// Where the plate lies. What is absent is found from the frames.
struct GeometryOptions {
  std::optional<PixelVector> center{};
  std::optional<std::array<double, 2>> radii{};
  std::optional<double> margin{};
  bool find_shifts = true;
  Mirror mirror = Mirror::kNone;
  std::optional<double> pixel_um{};  // on the plate; needed only for a plate that has lengths in its description
  // The plate's centre behind each analyser setting, by its label or, with none, in their order. They replace `center`
  // and any search for shifts.
  std::vector<std::pair<std::string, PixelVector>> setting_centers{};
};

// What is done with the model of the cell.
struct ModelOptions {
  PredictionMethod method{};
  std::vector<std::string> fit{};  // keys of the cell, such as thickness_um
  std::vector<std::string> fit_each_slice{};
  bool diagnose = true;
  std::vector<std::string> fit_map{};  // keys that each region of the grid has its own value of
  bool overlap_of_slices = false;      // even if the plate varies within them

  bool wants_fit() const { return !fit.empty() || !fit_each_slice.empty() || !fit_map.empty(); }
  bool fits_relief() const;
};

// Makes the Stokes maps smaller.
struct MapOptions {
  int bin = 1;        // so many pixels a side are joined
  bool crop = false;  // to the square around the outer radius
};

struct AnalysisOptions {
  Cell cell{};
  std::optional<double> wavelength_nm{};  // absent: measurements alone, for which only the cell's plate is needed
  bool find_rotation = false;
  bool slices_unknown = false;          // the plate has a pattern, but is measured as one beam
  Waveform waveform = Waveform::kSine;  // for a diagnosis of rms against peak-to-peak
  FrameOptions frames{};
  GeometryOptions geometry{};
  ModelOptions model{};
  bool illustrate = false;  // also compute what a report draws
  // The analyser and each frame's gain are always checked against the data. This also undoes what that shows.
  bool self_calibrate = false;
  // Also measure squares of this side. Without it, maps and patterns that vary within a slice get one chosen for them.
  std::optional<int> grid_px{};
  std::size_t max_region_rows = 2'000'000;  // regions × points
  MapOptions maps{};
};

}  // namespace twistbench
