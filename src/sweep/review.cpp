#include "src/sweep/review.hpp"

#include "analysis/errors.hpp"
#include "drivers/stop.hpp"
#include "src/images/image_file.hpp"
#include "src/runs/run_folder.hpp"

namespace twistbench {
namespace {

// Returns the first page, once all have been read.
Image<std::uint16_t> read_whole(const fs::path& path) {
  const auto file = ImageFile::open(path);
  RawImage raw;
  for (int page = file->pages() - 1; page >= 0; --page) file->read(page, raw);
  if (!std::holds_alternative<Image<std::uint16_t>>(raw) || size_of(raw).width < 2 || size_of(raw).height < 2)
    throw InputError(path.string() + ": expected a frame of whole counts");
  return std::get<Image<std::uint16_t>>(std::move(raw));
}

}  // namespace

RunReview review_run(const fs::path& run, const RunHeader& header) {
  RunReview review{{}, {}, LightWatch(header)};
  std::string dark_file;
  Image<std::uint16_t> dark;
  const StoredVisits stored = read_visits(run);
  for (const auto& [file, reason] : stored.damaged) review.damaged_records.push_back(reason);
  for (const auto& [number, visit] : stored.visits) {
    throw_if_stop_requested();
    try {
      std::vector<FrameLight> frames;
      for (const FrameRecord& record : visit.frames) {
        if (record.dark != dark_file) dark = read_whole(run / record.dark);
        dark_file = record.dark;
        const Image<std::uint16_t> frame = read_whole(run / record.file);
        if (frame.width != dark.width || frame.height != dark.height)
          throw InputError(record.file + ": its size is not its dark's");
        frames.emplace_back(frame, dark, record);
      }
      review.frame_size = {dark.width, dark.height};
      review.light.see(visit.point, number, std::move(frames));
    } catch (const InputError& error) {
      review.unsound_visits[number] = std::string("a file is damaged: ") + error.what();
    }
  }
  for (const auto& [number, visit] : stored.visits) {
    if (review.unsound_visits.contains(number)) continue;
    if (!review.light.is_whole(visit.point)) {
      if (review.light.is_dark(visit.point, number)) review.unsound_visits[number] = "the frames are dark";
    } else if (const std::optional<std::string> fault = review.light.fault_of(visit.point)) {
      review.unsound_visits[number] = *fault;
    }
  }
  for (const auto& [number, reason] : review.unsound_visits)
    review.light.forget(stored.visits.at(number).point, number);
  return review;
}

}  // namespace twistbench
