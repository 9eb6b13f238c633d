#pragma once

#include <cstdint>

namespace twistbench {

// The defaults are the paper's, except where noted.
struct GeneticSettings {
  std::uint64_t seed = 1;
  int population = 100;
  int generations = 50;
  int tournament_size = 4;
  double crossover_probability = 0.9;
  double blend = 0.5;  // how far past its parents a child may lie, as a share of their distance
  double mutation_probability = 0.01;
  double mutation_mean = 0;
  double mutation_sigma = 0.2;
  int elites = 1;
  double cost_tolerance = 1e-15;  // every final cost must lie under it
  int max_passes = 40;            // of the alternation between θm and β
  int imt_nodes = 64;             // not stated in the paper

  // Each depth starts from its neighbour's tilt ± this, in radians, or ± twice the expected step if that is more. The
  // paper's fixed spread misses the first step at high voltage.
  double depth_spread = 0.05;
  int depth_generations = 30;  // the paper says only "fewer"
  int max_reruns = 8;          // of one GA whose final cost is too high; not in the paper
};

// Throws InputError, naming the setting.
void require_valid(const GeneticSettings& settings);

}  // namespace twistbench
