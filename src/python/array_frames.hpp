#pragma once

#include <array>

#include "analysis/pipeline/frame_source.hpp"
#include "src/experiment/image_spec.hpp"
#include "src/images/samples.hpp"

namespace twistbench {

// Numbers that someone else owns, in any layout.
struct ArrayView {
  const char* start = nullptr;
  SampleType type;
  std::array<std::ptrdiff_t, 3> shape{};    // repeats, rows, columns
  std::array<std::ptrdiff_t, 3> strides{};  // in bytes
};

struct NamedFrame {
  std::optional<double> vpp;
  std::string input;
  std::string state;
  ArrayView pixels;
};

// Reads each frame from the caller's memory when its turn comes, so the arrays must outlive it.
class ArrayFrames : public FrameSource {
 public:
  // Throws InputError for an unknown state, a voltage out of range, or a key of `images` that is about files.
  ArrayFrames(std::vector<NamedFrame> frames, std::optional<ArrayView> dark, const ImportOptions& options);

  void read(std::size_t id, RepeatSink& sink) const override;

 private:
  StoredFrame keep(const ArrayView& pixels, std::string name);

  std::optional<ColourChannel> channel_;
  std::vector<std::pair<ArrayView, std::string>> arrays_;
};

}  // namespace twistbench
