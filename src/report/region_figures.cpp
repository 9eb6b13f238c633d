#include "src/report/region_figures.hpp"

#include <fmt/format.h>

#include <set>

#include "analysis/fit/jones_estimate.hpp"
#include "analysis/quantile.hpp"
#include "src/report/map_panels.hpp"
#include "src/text/table.hpp"

namespace twistbench {
namespace {

// Which region each cell of a picture shows, and how such a picture is drawn.
class RegionPicture {
 public:
  explicit RegionPicture(const Measurements& measured) : grid_(*measured.grid), view_(measured.geometry->viewport) {
    // The page holds the numbers of every region that is drawn, so a fine grid gets a smaller picture.
    constexpr int kManyRegions = 25000;
    view_.cells = grid_.squares.count() > kManyRegions ? 160 : 480;
    for (const PixelVector& pixel : grid_.cell_centers(view_)) regions_.push_back(grid_.region_at(pixel));
    drawn_.insert(regions_.begin(), regions_.end());
    drawn_.erase(-1);
  }

  // All but the extreme half percent at each end, which would otherwise set the scale.
  std::pair<double, double> usual_range(const std::function<double(int)>& value_of) const {
    std::vector<double> values;
    for (const int region : drawn_) {
      if (const double value = value_of(region); std::isfinite(value)) values.push_back(value);
    }
    return {quantile(values, 0.005, 0), quantile(values, 0.995, 0)};
  }

  Figure draw(std::string name, const std::string& title, const ColourRange& range,
              const std::function<double(int)>& value_of) const {
    constexpr int kLeft = 52;
    constexpr int kHead = 26;
    constexpr int kSquare = 236;
    std::vector<Rgb> colours(grid_.squares.count());
    std::vector<FigureRow> rows{{"column_px,row_px," + csv_cell(title)}};
    for (const int region : drawn_) {
      const double value = value_of(region);
      colours[region] = colour_at(range.scale, (value - range.low) / (range.high - range.low));
      rows.push_back({fmt::format("{:.6g},{:.6g},{}", grid_.centroids[region].x, grid_.centroids[region].y,
                                  significant(value, 7))});
    }
    std::string svg = svg_text(kLeft + kSquare / 2.0, 16, title, "middle", R"(font-weight="bold")");
    svg +=
        fmt::format(R"(<image x="{0}" y="{1}" width="{2}" height="{2}" style="image-rendering:pixelated" href="{3}"/>)"
                    R"(<rect x="{0}" y="{1}" width="{2}" height="{2}" fill="none" stroke="#555"/>)",
                    kLeft, kHead, kSquare, png_address(view_.cells, [&](std::size_t cell) {
                      return regions_[cell] < 0 ? Rgb{255, 255, 255} : colours[regions_[cell]];
                    }));
    for (const double tick : ticks_between(view_.left, view_.left + view_.side))
      svg += svg_text(kLeft + kSquare * (tick - view_.left) / view_.side, kHead + kSquare + 15, significant(tick));
    for (const double tick : ticks_between(view_.top, view_.top + view_.side))
      svg += svg_text(kLeft - 4, kHead + 4 + kSquare * (tick - view_.top) / view_.side, significant(tick), "end");
    svg += svg_text(kLeft + kSquare / 2.0, kHead + kSquare + 31, "column (px)");
    svg += svg_text(-kHead - kSquare / 2.0, 13, "row (px)", "middle", "transform=\"rotate(-90)\"");
    svg += colour_bar(range, kLeft + kSquare + 8, kHead, kSquare);
    return {std::move(name), {svg, kLeft + kSquare + 86, kHead + kSquare + 42}, std::move(rows)};
  }

 private:
  const MeasuredGrid& grid_;
  Viewport view_;
  std::vector<int> regions_;
  std::set<int> drawn_;
};

}  // namespace

std::vector<Figure> cell_map_figures(const Outcome& results) {
  if (!results.predicted || !results.predicted->fit || !results.predicted->fit->maps) return {};
  const CellMaps& maps = *results.predicted->fit->maps;
  const RegionPicture picture(results.measured);
  std::vector<Figure> figures;
  for (const MapKey key : maps.keys) {
    const int k = static_cast<int>(key);
    const auto value_of = [&](int region) {
      const RegionFit& fit = maps.regions[region];
      return fit.determined ? fit.values[k] - (key == MapKey::kThickness ? 0 : fit.nominal[k]) : kUnknownValue;
    };
    // A flat plate must look flat, so no scale is narrower than a defect that would matter.
    const auto [low, high] = picture.usual_range(value_of);
    if (key == MapKey::kThickness) {
      const double pad = std::max(0.0, 0.1 - (high - low)) / 2;
      figures.push_back(
          picture.draw("thickness_map", "thickness (µm)", {kSequentialScale, low - pad, high + pad}, value_of));
      continue;
    }
    const double reach = std::max({1.0, -low, high});
    const bool is_twist = key == MapKey::kTwist;
    figures.push_back(picture.draw(is_twist ? "twist_map" : "front_map",
                                   is_twist ? "twist minus the design's (°)" : "front alignment minus the design's (°)",
                                   {kDivergingScale, -reach, reach}, value_of));
  }
  const bool has_held_out = !results.predicted->fit->held_out.empty();
  const auto overlap_of = [&](int region) {
    return has_held_out ? maps.regions[region].held_out_overlap : maps.regions[region].overlap;
  };
  figures.push_back(picture.draw("overlap_map", has_held_out ? "held-out overlap" : "overlap",
                                 {kSequentialScale, std::min(0.999, picture.usual_range(overlap_of).first), 1},
                                 overlap_of));
  return figures;
}

std::vector<Figure> jones_map_figures(const Outcome& results, std::size_t most_voltages) {
  if (results.jones_maps.empty()) return {};
  const auto vpp_of = [](const MeasuredJones& jones) { return jones.voltage ? jones.voltage->vpp.volts : -1; };
  std::set<double> distinct;
  for (const MeasuredJones& jones : results.jones_maps) distinct.insert(vpp_of(jones));
  const std::vector<double> voltages(distinct.begin(), distinct.end());
  const std::size_t count = std::min(voltages.size(), most_voltages);

  const RegionPicture picture(results.measured);
  std::vector<Figure> figures;
  for (std::size_t i = 0; i < count; ++i) {
    const double vpp = voltages[(2 * i + 1) * voltages.size() / (2 * count)];
    std::vector<Retarder> retarders(results.measured.grid->squares.count(), {kUnknownValue, kUnknownValue});
    for (const MeasuredJones& jones : results.jones_maps) {
      if (vpp_of(jones) == vpp) retarders[jones.slice] = as_retarder(jones.matrix);
    }
    const std::string in_name = vpp < 0 ? "" : fmt::format("_{:.6g}Vpp", vpp);
    const std::string in_title = vpp < 0 ? "" : fmt::format(" at {:.6g} Vpp", vpp);
    figures.push_back(picture.draw("retardance_map" + in_name, "retardance (°)" + in_title, {kSequentialScale, 0, 180},
                                   [&](int region) { return degrees(retarders[region].retardance); }));
    figures.push_back(picture.draw("axis_map" + in_name, "fast axis (°)" + in_title, {kCyclicScale, -90, 90},
                                   [&](int region) { return degrees(retarders[region].axis); }));
  }
  return figures;
}

}  // namespace twistbench
