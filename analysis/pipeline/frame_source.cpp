#include "analysis/pipeline/frame_source.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace twistbench {
namespace {

Stokes state_named(const std::string& name) {
  if (const std::optional<Stokes> state = named_state(name)) return *state;
  throw InputError(fmt::format("expected the state H, V, D, A, R or L, found '{}'", name));
}

void require_whole(const RawImage& frame) {
  std::visit(
      [](const auto& image) {
        if (image.width < 0 || std::ssize(image.pixels) != static_cast<std::ptrdiff_t>(image.width) * image.height)
          throw InputError(
              fmt::format("a frame of {} x {} has {} pixels", image.width, image.height, image.pixels.size()));
      },
      frame);
}

}  // namespace

std::string PointLabel::describe() const {
  return fmt::format("{}{}input {}", name.empty() ? "" : name + ", ",
                     voltage ? fmt::format("{:.6g} Vpp, ", voltage->vpp.volts) : "", input.label);
}

void MemoryFrames::add(Voltage voltage, const std::string& input, const std::string& state, RawImage frame) {
  require_whole(frame);
  const PointLabel label{static_cast<int>(series.points.size()) + 1, voltage, {input, state_named(input)}};
  const AnalyserSetting setting{.label = state, .named = state_named(state)};
  const auto same_point = std::ranges::find_if(series.points, [&](const PointInfo& point) {
    return point.label.voltage->vpp.volts == voltage.vpp.volts && point.label.input.label == input;
  });
  std::vector<FrameInfo>& frames =
      (same_point != series.points.end() ? *same_point : series.points.emplace_back(PointInfo{label, {}})).frames;
  auto known = std::ranges::find_if(frames, [&](const FrameInfo& other) { return other.setting.label == state; });
  if (known == frames.end()) {
    known =
        frames.insert(known, {setting, {repeats_.size(), fmt::format("the {} frame at {}", state, label.describe())}});
    repeats_.emplace_back();
  }
  repeats_[known->stored.id].push_back(std::move(frame));
}

void MemoryFrames::set_dark(double level) {
  series.darks = {{std::nullopt, level}};
  series.dark_known = true;
}

void MemoryFrames::set_dark(RawImage frame) {
  require_whole(frame);
  series.darks = {{StoredFrame{repeats_.size(), "the dark frame"}}};
  series.dark_known = true;
  repeats_.emplace_back().push_back(std::move(frame));
}

void MemoryFrames::read(std::size_t id, RepeatSink& sink) const {
  for (const RawImage& repeat : repeats_.at(id)) sink.next("a repeat") = repeat;
}

}  // namespace twistbench
