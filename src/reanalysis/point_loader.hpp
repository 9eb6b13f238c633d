#pragma once

#include <map>
#include <set>

#include "analysis/tomography/analyser.hpp"
#include "analysis/tomography/frame.hpp"
#include "src/experiment/image_spec.hpp"
#include "src/store/capture.hpp"

namespace twistbench {

// One point's frames in memory. A mosaic image counts as four frames of half its size.
struct LoadedPoint {
  std::vector<Frame> frames;
  std::vector<std::string> settings;  // for each frame
  bool mixed_bit_alignment = false;

  StokesEstimator estimator() const;
  ImageSize size() const { return size_of(*frames.front().raw); }
};

// Reads one point after another into the same storage, so memory does not grow with their number.
class PointLoader {
 public:
  PointLoader(const Capture& capture, const ImageSpec& images) : capture_(capture), images_(images) {}

  // Valid until the next call. Throws InputError for a missing, damaged or odd-sized file.
  LoadedPoint& load(const CapturePoint& point);

  // File pixels to a frame's pixel: 2 for a mosaic.
  int pixel_pitch() const { return capture_.mosaic ? 2 : 1; }
  PixelVector from_file(PixelVector position) const;
  PixelVector to_file(PixelVector position) const;

  // The geometry finder's shift for each setting, in a frame's pixels.
  std::map<std::string, PixelVector> shifts;

  const std::set<std::string>& warnings() const { return warnings_; }
  std::size_t hot_pixel_count() const;
  // The first file of each frame whose repeats show different pictures.
  const std::set<std::string>& unlike_repeats() const { return unlike_repeats_; }
  int most_repeats() const { return most_repeats_; }

 private:
  // The mean of a frame's repeats, whole and, for a mosaic, taken apart.
  struct Slot {
    RawImage whole;
    std::vector<RawImage> parts;
    float saturation = 0;
    std::optional<int> unused_low_bits;
    int repeats = 0;
    bool repeats_disagree = false;
    std::set<std::string> warnings;

    const RawImage& part(std::size_t place) const { return parts.empty() ? whole : parts[place]; }
  };

  std::size_t places() const { return capture_.mosaic ? 4 : 1; }
  void read(const FrameSource& source, Slot& slot) const;
  void require_usual_size(const Slot& slot, const fs::path& file);
  std::vector<Background> read_dark(const DarkSource& dark);
  void find_hot(const CapturePoint& point);
  const std::vector<Background>& background(std::size_t dark);
  void divide_by_reference(const CapturePoint& point);

  const Capture& capture_;
  const ImageSpec& images_;
  std::vector<Slot> slots_;
  std::map<std::size_t, std::vector<Background>> backgrounds_;
  std::vector<std::vector<std::size_t>> hot_;  // for each place of the mosaic
  std::optional<std::pair<ImageSize, fs::path>> usual_size_;
  std::optional<double> reference_light_;
  std::set<std::string> warnings_;
  std::set<std::string> unlike_repeats_;
  int most_repeats_ = 1;
  LoadedPoint loaded_;
};

}  // namespace twistbench
