#include "src/report/page_data.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/nematic/direct_solver.hpp"
#include "src/report/figures.hpp"
#include "src/report/map_panels.hpp"
#include "src/report/markup.hpp"
#include "src/store/json.hpp"

namespace twistbench {
namespace {

// 16 bits a number, low byte first, which keeps a long sweep's page small. page/data.js undoes it.
class Packer {
 public:
  explicit Packer(double full_scale) : full_scale_(full_scale) {}

  void add(double value) {
    const long level = std::isnan(value) ? -32768 : std::lround(std::clamp(value / full_scale_, -1.0, 1.0) * 32767);
    bytes_.append({static_cast<char>(level & 0xFF), static_cast<char>(level >> 8)});
  }
  Json json() const { return {{"scale", full_scale_}, {"bytes", base64(bytes_)}}; }

 private:
  double full_scale_;
  std::string bytes_;
};

template <class Range, class ToVector>
Json packed_vectors(const Range& items, ToVector to_vector, double full_scale = 2) {
  Packer packer(full_scale);
  for (const auto& item : items) {
    for (const double part : std::invoke(to_vector, item)) packer.add(part);
  }
  return packer.json();
}

// At most five sizes of twist, from the smallest to the largest.
std::vector<double> shown_twists(const Plate& plate) {
  std::set<long> millidegrees;
  for (int slice = 0; slice < plate.slices; ++slice)
    millidegrees.insert(std::lround(std::abs(degrees(plate.of_slice(slice).twist)) * 1000));
  const std::vector<long> all(millidegrees.begin(), millidegrees.end());
  const std::size_t count = std::min<std::size_t>(all.size(), 5);
  std::vector<double> twists(count);
  for (std::size_t i = 0; i < count; ++i) twists[i] = all[count == 1 ? 0 : i * (all.size() - 1) / (count - 1)] / 1000.0;
  return twists;
}

Json model_json(const Results& results, const char* name, const Cell& cell, const Comparison& comparison) {
  const std::vector<double> twists = shown_twists(cell.plate);
  const int layers = results.measured.points.size() > 1000 ? 20 : 60;
  const auto sectors = cell.plate.continuous && results.measured.geometry ? predicted_sectors(results, cell)
                                                                          : std::vector<std::vector<Stokes>>{};
  Json points = Json::array();
  for (std::size_t p = 0; p < comparison.points.size(); ++p) {
    Packer director(180);
    const Vrms voltage{results.measured.points[p].label.voltage->vrms.volts * cell.voltage_gain};
    for (const double twist_deg : twists) {
      const DirectorProfile profile =
          solve_direct(cell.material, {radians(twist_deg), voltage, cell.pretilt}, layers).profile;
      for (const auto* angles : {&profile.tilt, &profile.phi}) {
        for (const double angle : *angles) director.add(degrees(angle));
      }
    }
    const PointComparison& point = comparison.points[p];
    points.push_back({{"mean", point.overlap_mean},
                      {"sem", point.overlap_sem},
                      {"slices", packed_vectors(point.slices, &SliceComparison::predicted)},
                      {"sectors", sectors.empty() ? Json() : packed_vectors(sectors[p], std::identity())},
                      {"director", director.json()}});
  }
  return {{"name", name}, {"twists", twists}, {"layers", layers}, {"points", points}};
}

Json geometry_json(const MeasuredGeometry& located) {
  const Geometry& geometry = located.geometry;
  const Viewport& view = located.viewport;
  return {{"inner", geometry.inner_radius / view.side},
          {"outer", geometry.outer_radius / view.side},
          {"margin", geometry.margin / view.side},
          {"rotation", geometry.rotation},
          {"mirror", static_cast<int>(geometry.mirror)},
          {"cells", view.cells},
          {"left", view.left},
          {"top", view.top},
          {"side", view.side}};
}

}  // namespace

std::string page_data(const Results& results) {
  const Measurements& measured = results.measured;
  Json points = Json::array();
  for (const MeasuredPoint& point : measured.points) {
    const PointLabel& label = point.label;
    points.push_back(
        {{"number", label.number},
         {"vpp", label.voltage ? Json(label.voltage->vpp.volts) : Json()},
         {"input", label.input.label},
         {"s", packed_vectors(point.slices, &SliceVector::s)},
         {"errors",
          packed_vectors(
              point.slices,
              [](const SliceVector& slice) { return Stokes{slice.error(0), slice.error(1), slice.error(2)}; }, 0.5)},
         {"preview", base64(point.preview)}});
  }
  Json models = Json::array();
  if (const auto& predicted = results.predicted)
    models.push_back(model_json(results, "nominal cell", predicted->cell, predicted->nominal));
  if (results.predicted && results.predicted->fit) {
    models.push_back(
        model_json(results, "fitted cell", results.predicted->fit->cell.cell, results.predicted->fit->comparison));
  }
  std::vector<double> twists_deg(results.twists.size());
  std::ranges::transform(results.twists, twists_deg.begin(), degrees);
  std::vector<std::string> palette(7);
  for (int i = 0; i < std::ssize(palette); ++i) palette[i] = series_colour(i);
  const Json data{{"simulated", measured.findings.simulated},
                  {"inProgress", measured.findings.in_progress},
                  {"geometry", measured.geometry ? geometry_json(*measured.geometry) : Json()},
                  {"twists", twists_deg},
                  {"colours", {{"diverging", kDivergingScale}, {"sequential", kSequentialScale}, {"series", palette}}},
                  {"points", points},
                  {"models", models}};
  std::string safe;
  for (const char c : dump_json(data, -1)) safe += c == '<' ? "\\u003c" : std::string(1, c);
  return safe;
}

}  // namespace twistbench
