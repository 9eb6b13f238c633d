#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "src/experiment/bench_spec.hpp"
#include "src/experiment/calibration_file.hpp"
#include "src/experiment/input_state.hpp"

// Which files make which point: what a run and a user's folder of images both come down to.
namespace twistbench {

struct FrameSource {
  std::string setting;  // frames with the same setting share one shift of the picture
  Stokes passed{};      // behind a mosaic, each pixel has its own, from the two fields below
  double waveplate = 0;
  double retardance = 0;
  std::vector<fs::path> files{};  // repeats, as are the pages of each
  std::optional<int> page{};      // set if the pages are different settings instead
  int stack_pages = 0;            // how many the file must then have
  double exposure_s = 1;
  std::optional<double> saturation{};
  std::size_t dark = 0;  // into Capture::darks
};

struct DarkSource {
  std::vector<fs::path> files;  // averaged; if there are none, `level` holds everywhere
  double level = 0;
};

// A cell absorbs the same at every voltage, so a point with less than this share of another's light had no laser.
inline constexpr double kDarkShare = 0.05;

struct SettleRecord {
  double seconds = 0;
  bool timed_out = false;
};

struct PointLabel {
  int number = 0;  // from 1, in the order of the results
  std::optional<Voltage> voltage;
  InputState input;
  std::optional<SettleRecord> settling{};

  // "6 Vpp, input H"
  std::string describe() const;
};

struct CapturePoint {
  PointLabel label;
  std::vector<FrameSource> frames;
};

// What the user is told about the data, whatever its form.
struct Findings {
  bool simulated = false;
  bool in_progress = false;                // a sweep is still adding points
  std::optional<Calibration> calibration;  // that the sweep used
  std::string simulated_sample;
  std::vector<std::pair<std::string, std::string>> provenance;
  std::vector<std::string> notes;  // how it was read
  std::vector<std::string> warnings;
  std::vector<std::string> problems;  // bad input that cost a point; the exit status is then 2
};

struct Capture {
  std::vector<CapturePoint> points;
  std::vector<DarkSource> darks;
  bool dark_known = false;
  bool is_run = false;  // its exposures are then known, so its points are on one scale
  std::optional<MosaicAngles> mosaic;
  Findings findings;

  // Its index, which it shares with any earlier dark of the same files.
  std::size_t add_dark(DarkSource dark);
};

// Throws InputError past the limits on points and result rows.
void require_within_limits(std::size_t points, int slices);

}  // namespace twistbench
