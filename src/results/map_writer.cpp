#include "src/results/map_writer.hpp"

#include <fmt/format.h>

#include "analysis/parallel.hpp"
#include "src/images/tiff_writer.hpp"
#include "src/results/summary.hpp"

namespace twistbench {

void MapWriter::write(const PointLabel& label, StokesMaps& maps) {
  if (started_ == 0)
    require_free_space(folder_.path(), 16.0 * maps[0].pixels.size() * points_,
                       "make room, or use --no-maps or analysis.maps_bin");
  Job& job = jobs_[started_++ % jobs_.size()];
  finish(job);
  std::swap(maps, job.maps);
  job.name = "maps/" + map_file_name(label);
  const std::string description =
      fmt::format("{}: S0, s1, s2, s3 at {}{}", kMapMark, label.describe(), is_simulated_ ? ", simulated" : "");
  job.checksum = std::async(thread_count() > 1 ? std::launch::async : std::launch::deferred,
                            [&job, description, path = folder_.stage(job.name)] {
                              write_tiff(path, job.maps, description, Durability::kCached);
                              return checksum_of(path);
                            });
}

void MapWriter::finish() {
  for (Job& job : jobs_) finish(job);
}

void MapWriter::finish(Job& job) {
  if (job.checksum.valid()) folder_.note_checksum(job.name, job.checksum.get());
}

}  // namespace twistbench
