#include "src/results/map_images.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "src/images/tiff_writer.hpp"
#include "src/text/text.hpp"

namespace twistbench {

void save_cell_map_images(const Outcome& results, ResultsFolder& folder) {
  const MeasuredGrid& grid = *results.measured.grid;
  const CellMaps& maps = *results.predicted->fit->maps;
  std::vector<Image<float>> pages;
  std::vector<std::string> names;
  for (const MapKey key : maps.keys) {
    for (const auto part : {&RegionFit::values, &RegionFit::errors}) {
      names.push_back(
          fmt::format("{}{}", kMapKeyNames[static_cast<int>(key)], part == &RegionFit::errors ? "_err" : ""));
      Image<float>& page = pages.emplace_back(grid.frame_size.width, grid.frame_size.height, kMasked);
      for (int y = 0; y < page.height; ++y) {
        for (const Span& span : grid.squares.rows[y]) {
          const RegionFit& region = maps.regions[span.slice];
          if (region.determined)
            std::fill(page.row(y) + span.begin, page.row(y) + span.end, (region.*part)[static_cast<int>(key)]);
        }
      }
    }
  }
  write_tiff(folder.stage("cell_maps.tif"), pages,
             fmt::format("{}: {}{}", kCellMapMark, join(names), results.origin.simulated ? ", simulated" : ""),
             Durability::kCached);
}

}  // namespace twistbench
