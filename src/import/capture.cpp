#include "src/import/capture.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace twistbench {

StoredFrame Capture::add_frame(FrameFiles files) {
  frames_.push_back(std::move(files));
  return {frames_.size() - 1, frames_.back().files.front().string()};
}

std::size_t Capture::add_dark(const std::vector<fs::path>& files, double level) {
  const auto is_same = [&](const DarkInfo& dark) {
    return dark.stored ? files_of(*dark.stored).files == files : files.empty();
  };
  const std::size_t index = std::ranges::find_if(series.darks, is_same) - series.darks.begin();
  if (index == series.darks.size())
    series.darks.push_back({files.empty() ? std::nullopt : std::optional(add_frame({files})), level});
  return index;
}

void Capture::read(std::size_t id, RepeatSink& sink) const {
  const FrameFiles& frame = frames_[id];
  ImageOptions options = image_options;
  options.stack_pages = frame.page ? frame.stack_pages : 0;
  // A dark is not one of the named settings.
  if (!frame.page && options.arrays.size() > 1) options.arrays.clear();
  for (const fs::path& path : frame.files) {
    const auto file = ImageFile::open(path, options);
    const bool is_stack = frame.page && !(series.has_panes && file->pages() == 1);
    if (is_stack && file->pages() % std::max(frame.stack_pages, 1) != 0) {
      throw InputError(
          fmt::format("{}: it has {} page(s); expected {}, one for each analyser setting. In images.pages, none leaves "
                      "a page out. For one file a setting, put "
                      "{{index}} in images.pattern",
                      path.string(), file->pages(), frame.stack_pages));
    }
    for (int page = is_stack ? *frame.page : 0; page < file->pages(); page += is_stack ? frame.stack_pages : 1)
      file->read(page, sink.next(path.string()));
    for (const Finding& finding : file->findings) sink.remark(finding);
  }
}

}  // namespace twistbench
