#include "src/experiment/analysis_spec.hpp"

#include <fmt/core.h>

#include "src/experiment/fields.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {

using namespace fields;

AnalysisSpec read_analysis(const YamlNode& node) {
  AnalysisSpec analysis;
  bool genetic = false;
  GeneticSettings settings;
  read_map(node, {{"model", choice<OpticalModel>(analysis.method.model, {"exact", "paper"},
                                                 {OpticalModel::kExact, OpticalModel::kPaper})},
                  {"method", choice<bool>(genetic, {"direct", "ga"}, {false, true})},
                  {"ga", [&](const YamlNode& value) { read_genetic_settings(value, settings); }},
                  {"fit", texts(analysis.fit)},
                  {"fit_each_slice", texts(analysis.fit_each_slice)},
                  {"fit_map", texts(analysis.fit_map)},
                  {"grid_px", integer(analysis.grid_px, {1, kMaxImageSide})},
                  {"overlap_of", choice<bool>(analysis.overlap_of_slices, {"auto", "slices"}, {false, true})},
                  {"self_calibrate", flag(analysis.self_calibrate)},
                  {"diagnose", flag(analysis.diagnose)},
                  {"maps_bin", integer(analysis.map_options.bin, {1, 64})},
                  {"maps_crop", flag(analysis.map_options.crop)},
                  {"maps", flag(analysis.maps)}});
  if (!genetic) return analysis;
  analysis.method.genetic = settings;
  try {
    require_bounded_effort(settings, kPaperLayers);
  } catch (const InputError& error) {
    node.refuse(error.what());
  }
  return analysis;
}

double genetic_seconds(const GeneticSettings& settings, int layers) {
  constexpr double kSecondsForEachNode = 7e-9;
  constexpr double kSearchesForMidplane = 12;  // two in each of about six passes
  const double generations = kSearchesForMidplane * settings.generations + layers / 2.0 * settings.depth_generations;
  return kSecondsForEachNode * generations * settings.population *
         (settings.imt_nodes + settings.tournament_size + settings.elites);
}

void require_bounded_effort(const GeneticSettings& settings, int layers) {
  constexpr double kLongestS = 300;
  const double seconds = genetic_seconds(settings, layers);
  if (seconds <= kLongestS) return;
  throw InputError(
      fmt::format("the genetic algorithm would take about {} for each director, which is over the limit of {}; lower "
                  "its population, its generations or the layers, or use the direct method",
                  format_duration(seconds), format_duration(kLongestS)));
}

void read_genetic_settings(const YamlNode& node, GeneticSettings& settings) {
  constexpr Range kCount{0, 1e6};
  constexpr Range kReal{-1e3, 1e3};
  read_map(node, {{"seed", integer(settings.seed, {0, 9e15})},
                  {"population", integer(settings.population, kCount)},
                  {"generations", integer(settings.generations, kCount)},
                  {"tournament_size", integer(settings.tournament_size, kCount)},
                  {"crossover_probability", number(settings.crossover_probability, kChance)},
                  {"blend", number(settings.blend, kReal)},
                  {"mutation_probability", number(settings.mutation_probability, kChance)},
                  {"mutation_mean", number(settings.mutation_mean, kReal)},
                  {"mutation_sigma", number(settings.mutation_sigma, kReal)},
                  {"elites", integer(settings.elites, kCount)},
                  {"cost_tolerance", number(settings.cost_tolerance, kChance)},
                  {"max_passes", integer(settings.max_passes, kCount)},
                  {"imt_nodes", integer(settings.imt_nodes, kCount)},
                  {"depth_spread", number(settings.depth_spread, kReal)},
                  {"depth_generations", integer(settings.depth_generations, kCount)},
                  {"max_reruns", integer(settings.max_reruns, kCount)}});
  try {
    require_valid(settings);
  } catch (const InputError& error) {
    node.refuse(error.what());
  }
}

}  // namespace twistbench
