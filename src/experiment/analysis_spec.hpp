#pragma once

#include "analysis/pipeline/options.hpp"
#include "src/experiment/yaml_node.hpp"

namespace twistbench {

// The `analysis` section.
struct AnalysisSpec : ModelOptions {
  bool maps = true;
  bool self_calibrate = false;
  std::optional<int> grid_px{};
  MapOptions map_options{};
};

AnalysisSpec read_analysis(const YamlNode& node);

// The keys of `analysis.ga`.
void read_genetic_settings(const YamlNode& node, GeneticSettings& settings);
// An estimate for one director, from the integrals that these settings evaluate.
double genetic_seconds(const GeneticSettings& settings, int layers);
// Throws InputError if one director would take more than a few minutes.
void require_bounded_effort(const GeneticSettings& settings, int layers);

}  // namespace twistbench
