#include "src/report/page_data.hpp"

#include <algorithm>
#include <cmath>

#include "src/report/figures.hpp"
#include "src/report/map_panels.hpp"
#include "src/report/markup.hpp"
#include "src/text/json.hpp"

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

Json approach_json(const std::vector<CurveStep>& steps) {
  Json json = Json::array();
  for (const CurveStep& step : steps)
    json.push_back({{"vpp", std::round(step.voltage.volts * 1e5) / 1e5},
                    {"slices", packed_vectors(step.slices, std::identity())}});
  return json;
}

Json model_json(const char* name, const Cell& cell, const Comparison& comparison, const Illustration& drawn) {
  const bool has_finer_sectors = cell.plate.continuous && !drawn.sectors.empty();
  Json points = Json::array();
  for (std::size_t p = 0; p < comparison.points.size(); ++p) {
    Packer director(180);
    for (const DirectorProfile& profile : drawn.directors[p]) {
      for (const auto* angles : {&profile.tilt, &profile.phi}) {
        for (const double angle : *angles) director.add(degrees(angle));
      }
    }
    const PointComparison& point = comparison.points[p];
    points.push_back({{"mean", point.overlap_mean},
                      {"sem", point.overlap_sem},
                      {"slices", packed_vectors(point.slices, &SliceComparison::predicted)},
                      {"sectors", has_finer_sectors ? packed_vectors(drawn.sectors[p], std::identity()) : Json()},
                      {"picture", drawn.pictures.empty() ? Json() : Json(base64(drawn.pictures[p]))},
                      {"approach", approach_json(drawn.approaches[p])},
                      {"director", director.json()}});
  }
  return {{"name", name},
          {"twists", drawn.twists_deg},
          {"layers", drawn.directors.front().front().layers()},
          {"points", points}};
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

std::string page_data(const Outcome& results) {
  const Measurements& measured = results.measured;
  Json points = Json::array();
  for (const MeasuredPoint& point : measured.points) {
    const PointLabel& label = point.label;
    points.push_back(
        {{"number", label.number},
         {"name", label.name},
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
    models.push_back(model_json("nominal cell", predicted->cell, predicted->nominal, predicted->illustration));
  if (results.predicted && results.predicted->fit) {
    const FitResults& fit = *results.predicted->fit;
    models.push_back(model_json("fitted cell", fit.cell.cell, fit.comparison, fit.illustration));
  }
  std::vector<double> twists_deg(results.twists.size());
  std::ranges::transform(results.twists, twists_deg.begin(), degrees);
  std::vector<std::string> palette(7);
  for (int i = 0; i < std::ssize(palette); ++i) palette[i] = series_colour(i);
  Json branches = Json::array();
  for (const Branch& branch : branches_of(results))
    branches.push_back({{"input", branch.input}, {"falling", branch.is_falling}, {"points", branch.points}});
  const Json data{{"branches", branches},
                  {"simulated", results.origin.simulated},
                  {"inProgress", results.origin.next_within_s > 0},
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
