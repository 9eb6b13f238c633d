#pragma once

#include <functional>
#include <memory>
#include <span>

#include "analysis/tomography/analyser.hpp"
#include "src/bench/bench.hpp"

namespace twistbench {

using Pages = std::vector<Image<std::uint16_t>>;

// The brightest level that four neighbouring pixels share, which hot pixels cannot set, and the darkest.
struct Brightness {
  double floor = 0;
  double peak = 0;

  explicit Brightness(const Image<std::uint16_t>& image);
  double contrast() const { return peak - floor; }
};

// One exposure time, with its dark.
struct ExposureStep {
  double exposure_s = 0;
  double dark_level = 0;
  std::string dark_file;
  std::shared_ptr<const Image<std::uint16_t>> dark;  // its first page
};

struct Picture {
  Pages pages;
  ExposureStep step;
};

// Owns the exposure. Automatic exposure is chosen once; darks are taken for it and for several halvings while the beam
// is blocked, so that it can step down later, unattended, if a frame saturates.
class Photographer {
 public:
  // Stores a dark and returns its file.
  using DarkSink = std::function<std::string(int number, const Pages& pages)>;

  explicit Photographer(Bench& bench) : bench_(bench), spec_(bench.setup().spec.camera) {}

  // `settings` are those at which the light may be looked at.
  void prepare(std::span<const AnalyserSetting> settings, const DarkSink& save_dark);

  // Averaging takes the camera's `average` frames, and otherwise one.
  Picture take(bool averaged = true);

  // The count at which pixels saturate, if it is known.
  std::optional<double> ceiling() const { return ceiling_; }

  // These two need no darks. The exposure is the one that fills the range with the light as it is now.
  double choose_exposure();
  Pages capture(int count);

 private:
  void add_step(double exposure_s, const Pages& dark, const DarkSink& save_dark);
  bool saturates(const Image<std::uint16_t>& image);
  double find_exposure(double exposure_s, bool may_lengthen);
  void take_darks(const std::vector<double>& exposures, const DarkSink& save_dark);
  void load_stored_dark(const DarkSink& save_dark);

  Bench& bench_;
  const CameraSpec& spec_;
  std::optional<double> ceiling_;
  std::vector<ExposureStep> steps_;  // from the longest
  std::size_t step_ = 0;
};

}  // namespace twistbench
