#pragma once

#include "analysis/pipeline/frame_source.hpp"
#include "src/images/image_file.hpp"
#include "src/import/origin.hpp"

namespace twistbench {

struct FrameFiles {
  std::vector<fs::path> files{};  // repeats, as are the pages of each
  std::optional<int> page{};      // set if the pages are different settings instead
  int stack_pages = 0;            // how many the file must then have
};

// Which files make which point: what a run and a user's folder of images both come down to.
class Capture : public FrameSource {
 public:
  StoredFrame add_frame(FrameFiles files);
  // Returns its index, which it shares with any earlier dark of the same files. Without files, `level` holds
  // everywhere.
  std::size_t add_dark(const std::vector<fs::path>& files, double level = 0);
  const FrameFiles& files_of(const StoredFrame& frame) const { return frames_[frame.id]; }

  void read(std::size_t id, RepeatSink& sink) const override;

  Origin origin;
  ImageOptions image_options;

 private:
  std::vector<FrameFiles> frames_;
};

}  // namespace twistbench
