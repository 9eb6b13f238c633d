#pragma once

#include <functional>
#include <optional>

#include "analysis/nematic/genetic_settings.hpp"
#include "analysis/random.hpp"

namespace twistbench {

struct Individual {
  double gene = 0;
  double cost = 0;
};

struct EvolutionTask {
  std::function<double(double)> cost;  // infinite for an infeasible gene
  double first_low = 0;                // the first population is uniform over this range
  double first_high = 1;
  std::optional<double> modulus;  // applied after every operator
  int generations = 0;
};

// The paper's Algorithm 1: tournament selection, blend crossover, Gaussian mutation and elitism on one real gene.
Individual evolve(const EvolutionTask& task, const GeneticSettings& settings, Random& random);

}  // namespace twistbench
