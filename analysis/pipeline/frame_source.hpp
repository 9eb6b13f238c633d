#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/finding.hpp"
#include "analysis/tomography/analyser.hpp"
#include "analysis/tomography/image.hpp"

// What an analysis starts from. A *point* is one voltage and input, with a frame for each setting of the analyser.
namespace twistbench {

// The polarization that enters the sample.
struct InputState {
  std::string label;  // H, V, D, A, R, L, or for any other vector its parts, as in (0.6 0.8 0)
  Stokes vector{};
};

struct SettleRecord {
  double seconds = 0;
  bool timed_out = false;
};

struct PointLabel {
  int number = 0;  // from 1, in the order of the results
  std::optional<Voltage> voltage;
  InputState input;
  std::optional<SettleRecord> settling{};
  std::optional<double> hours{};  // since the run began
  std::string name{};             // the user's own, where the voltage and the input do not tell the points apart

  // "6 Vpp, input H", after any name
  std::string describe() const;
};

// The source's own handle for a frame's pixels, and what to call them in a message.
struct StoredFrame {
  std::size_t id = 0;
  std::string name{};
};

struct FrameInfo {
  AnalyserSetting setting;  // frames with one label share one shift of the picture
  StoredFrame stored{};
  double exposure_s = 1;
  std::optional<double> saturation{};
  std::size_t dark = 0;  // into FrameSeries::darks
};

struct PointInfo {
  PointLabel label;
  std::vector<FrameInfo> frames;
};

struct DarkInfo {
  std::optional<StoredFrame> stored{};  // without one, `level` holds everywhere
  double level = 0;
};

// All but the pixels.
struct FrameSeries {
  std::vector<PointInfo> points;
  std::vector<DarkInfo> darks;
  Analyser analyser;
  bool analyser_calibrated = false;  // its stated angles and retardance were measured
  bool dark_known = false;
  bool exposures_known = false;  // different points are then on one scale
  std::vector<Finding> findings;
  bool has_panes = false;  // one picture may hold all settings side by side, at GeometryOptions::setting_centers
};

// Takes the repeats of one frame, which are averaged.
class RepeatSink {
 public:
  virtual ~RepeatSink() = default;
  // Storage for the next repeat, to be filled before the next call.
  virtual RawImage& next(const std::string& name) = 0;
  virtual void remark(const Finding& finding) = 0;
};

class FrameSource {
 public:
  virtual ~FrameSource() = default;
  // Several threads call this at once. InputError costs only the frame's point.
  virtual void read(std::size_t id, RepeatSink& sink) const = 0;

  FrameSeries series;
};

// Frames that the caller has in memory, behind analyser states that are known by name.
class MemoryFrames : public FrameSource {
 public:
  MemoryFrames() { series.darks.resize(1); }

  // `input` and `state` are H, V, D, A, R or L; anything else is InputError. Frames with one voltage and input make a
  // point, and those with one state too are repeats.
  void add(Voltage voltage, const std::string& input, const std::string& state, RawImage frame);
  void set_dark(double level);
  void set_dark(RawImage frame);

  void read(std::size_t id, RepeatSink& sink) const override;

 private:
  std::vector<std::vector<RawImage>> repeats_;  // by id
};

}  // namespace twistbench
