#pragma once

#include <map>
#include <set>

#include "analysis/pipeline/frame_source.hpp"
#include "analysis/pipeline/options.hpp"
#include "analysis/pipeline/stages/frame_canvas.hpp"
#include "analysis/tomography/frame.hpp"

namespace twistbench {

// One point's frames in memory. A mosaic image counts as four frames of half its size.
struct LoadedPoint {
  std::vector<Frame> frames;
  std::vector<std::string> settings;  // for each frame
  bool mixed_bit_alignment = false;
  std::optional<float> common_peak;  // that every frame just reaches

  std::optional<StokesEstimator> estimator;
  ImageSize size() const { return size_of(*frames.front().raw); }
};

// Reads one point after another into the same storage, so memory does not grow with their number.
class PointLoader {
 public:
  PointLoader(const FrameSource& source, const FrameOptions& options, bool is_patterned)
      : source_(source), series_(source.series), options_(options), canvas_(is_patterned) {}

  // Valid until the next call. Throws InputError for a missing, damaged or odd-sized frame, or too few settings.
  LoadedPoint& load(const PointInfo& point);

  // File pixels to a frame's pixel: 2 for a mosaic.
  int pixel_pitch() const { return series_.analyser.mosaic ? 2 : 1; }
  PixelVector from_file(PixelVector position) const;
  PixelVector to_file(PixelVector position) const;

  // The geometry finder's shift for each setting, in a frame's pixels.
  std::map<std::string, PixelVector> shifts;

  // About all that has been loaded.
  std::vector<Finding> findings() const;

 private:
  // The mean of a frame's repeats, whole and, for a mosaic, taken apart.
  struct Slot {
    RawImage whole;
    std::vector<RawImage> parts;
    float saturation = 0;
    std::optional<int> unused_low_bits;
    std::optional<float> round_peak;
    int repeats = 0;
    bool repeats_disagree = false;
    std::set<Finding> remarks;

    const RawImage& part(std::size_t place) const { return parts.empty() ? whole : parts[place]; }
  };

  class Averager;

  std::size_t places() const { return series_.analyser.mosaic ? 4 : 1; }
  void read(const StoredFrame& stored, std::optional<double> saturation, Slot& slot) const;
  void require_usual_size(const Slot& slot, const std::string& name);
  void lay_over_each_other(const PointInfo& point);
  std::vector<Background> read_dark(const DarkInfo& dark);
  void find_hot(const PointInfo& point);
  const std::vector<Background>& background(std::size_t dark);
  const std::vector<Background>& keep_background(std::size_t dark, std::vector<Background> backgrounds);
  void divide_by_reference(const PointInfo& point);
  void take_as_shares(const PointInfo& point);

  const FrameSource& source_;
  const FrameSeries& series_;
  const FrameOptions& options_;
  FrameCanvas canvas_;
  std::vector<Slot> slots_;
  std::map<std::size_t, std::vector<Background>> backgrounds_;
  std::vector<std::vector<std::size_t>> hot_;  // for each place of the mosaic
  std::optional<std::pair<ImageSize, std::string>> usual_size_;
  std::optional<double> reference_light_;
  std::set<Finding> remarks_;
  std::set<std::string> unlike_repeats_;  // the frames whose repeats show different pictures
  std::set<std::string> cut_frames_;
  int most_repeats_ = 1;
  RawImage ones_;  // the S0 of frames that are shares of the light
  Background no_background_;
  LoadedPoint loaded_;
};

}  // namespace twistbench
