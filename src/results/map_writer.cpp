#include "src/results/map_writer.hpp"

#include <fmt/format.h>

#include "analysis/parallel.hpp"
#include "src/images/tiff_writer.hpp"
#include "src/results/summary.hpp"

namespace twistbench {

void MapWriter::write(const PointLabel& label, StokesMaps& maps) {
  if (name_.empty())
    require_free_space(folder_.path(), 16.0 * maps[0].pixels.size() * points_,
                       "make room, or use --no-maps or analysis.maps_bin");
  finish();
  std::swap(maps, maps_);
  name_ = "maps/" + map_file_name(label);
  const std::string description =
      fmt::format("{}: S0, s1, s2, s3 at {}{}", kMapMark, label.describe(), is_simulated_ ? ", simulated" : "");
  checksum_ = std::async(thread_count() > 1 ? std::launch::async : std::launch::deferred,
                         [this, description, path = folder_.stage(name_)] {
                           write_tiff(path, maps_, description, Durability::kCached);
                           return checksum_of(path);
                         });
}

void MapWriter::finish() {
  if (checksum_.valid()) folder_.note_checksum(name_, checksum_.get());
}

}  // namespace twistbench
