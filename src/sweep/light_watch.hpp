#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "analysis/pipeline/options.hpp"
#include "analysis/tomography/image.hpp"
#include "src/runs/run_records.hpp"

// Whether the frames of a point saw the laser at all. A sweep asks while it can still retake them, and so does
// --resume.
namespace twistbench {

// Light is in counts above the dark, for each second of exposure.
struct FrameLight {
  Stokes passed{};
  double peak = 0;   // of a patch of pixels; 0 if none stands out of the noise
  double total = 0;  // of the patches that do
  double noise = 0;  // of one pixel
  bool has_noise = false;
  bool is_saturated = false;
  std::size_t hash = 0;

  FrameLight(const Image<std::uint16_t>& frame, const Image<std::uint16_t>& dark, const FrameRecord& record);
};

class LightWatch {
 public:
  explicit LightWatch(const RunHeader& header)
      : frames_per_point_(header.frames_per_point), is_mosaic_(header.mosaic.has_value()) {}

  // Replaces what was known of that visit.
  void see(int point, int visit, std::vector<FrameLight> frames);
  void forget(int point, int visit) { points_[point].erase(visit); }
  bool is_whole(int point) const { return std::ssize(frames_of(point)) == frames_per_point_; }
  // One visit of several may be dark only because the analyser is crossed.
  bool is_dark(int point, int visit) const;
  // Which of a whole point's frames are dark beside its brightest.
  std::vector<bool> dark_frames_of(int point) const;
  // What is wrong with a whole point, as in "the frames are dark".
  // A pattern of dark frames that a retake has repeated comes from the optics, and is excused.
  std::optional<std::string> fault_of(int point, const std::vector<bool>& excused = {}) const;

 private:
  std::vector<FrameLight> frames_of(int point) const;
  bool is_dark(std::span<const FrameLight> frames) const;
  bool is_dark_in_part(int point) const;

  int frames_per_point_;
  bool is_mosaic_;
  double brightest_ = 0;
  std::map<int, std::map<int, std::vector<FrameLight>>> points_;  // by point, then visit
};

}  // namespace twistbench
