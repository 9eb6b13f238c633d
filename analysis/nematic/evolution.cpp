#include "analysis/nematic/evolution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "analysis/errors.hpp"

namespace twistbench {
namespace {

constexpr double kNotEvaluated = -1;
using Population = std::vector<Individual>;

Individual newborn(double gene, const EvolutionTask& task) {
  if (task.modulus) gene -= *task.modulus * std::floor(gene / *task.modulus);
  return {gene, kNotEvaluated};
}

void evaluate(Population& population, const EvolutionTask& task) {
  for (Individual& individual : population) {
    if (individual.cost != kNotEvaluated) continue;
    const double cost = task.cost(individual.gene);
    individual.cost = std::isnan(cost) ? std::numeric_limits<double>::infinity() : cost;
  }
}

void select_by_tournament(const Population& population, Population& pool, int tournament_size, Random& random) {
  const int size = static_cast<int>(population.size());
  for (Individual& place : pool) {
    place = population[random.below(size)];
    for (int round = 1; round < tournament_size; ++round) {
      const Individual& rival = population[random.below(size)];
      if (rival.cost < place.cost) place = rival;
    }
  }
}

void blend_pairs(Population& pool, const EvolutionTask& task, const GeneticSettings& settings, Random& random) {
  for (std::size_t i = 0; i + 1 < pool.size(); i += 2) {
    if (!random.chance(settings.crossover_probability)) continue;
    const double low = std::min(pool[i].gene, pool[i + 1].gene);
    const double high = std::max(pool[i].gene, pool[i + 1].gene);
    if (low == high) continue;
    const double reach = settings.blend * (high - low);
    pool[i] = newborn(random.uniform(low - reach, high + reach), task);
    pool[i + 1] = newborn(random.uniform(low - reach, high + reach), task);
  }
}

void mutate(Population& pool, const EvolutionTask& task, const GeneticSettings& settings, Random& random) {
  for (Individual& individual : pool) {
    if (!random.chance(settings.mutation_probability)) continue;
    individual = newborn(individual.gene + settings.mutation_mean + settings.mutation_sigma * random.normal(), task);
  }
}

// The best of the old population replace the worst of the offspring.
void keep_elites(Population& old, Population& offspring, int count) {
  std::ranges::partial_sort(old, old.begin() + count, {}, &Individual::cost);
  for (int i = 0; i < count; ++i) *std::ranges::max_element(offspring, {}, &Individual::cost) = old[i];
}

void require(bool holds, const char* setting, const char* expected) {
  if (!holds) throw InputError(fmt::format("the genetic algorithm's {} must be {}", setting, expected));
}

}  // namespace

void require_valid(const GeneticSettings& settings) {
  const auto within = [](double value, double low, double high) { return value >= low && value <= high; };
  require(within(settings.population, 2, 1e5), "population", "from 2 to 100000");
  require(within(settings.generations, 1, 1e5), "generations", "from 1 to 100000");
  require(within(settings.depth_generations, 1, 1e5), "depth_generations", "from 1 to 100000");
  require(within(settings.tournament_size, 1, settings.population), "tournament_size", "from 1 to the population");
  require(within(settings.elites, 0, settings.population - 1), "elites", "from 0 to under the population");
  require(within(settings.crossover_probability, 0, 1), "crossover_probability", "from 0 to 1");
  require(within(settings.mutation_probability, 0, 1), "mutation_probability", "from 0 to 1");
  require(within(settings.blend, 0, 10), "blend", "from 0 to 10");
  require(within(settings.mutation_mean, -10, 10), "mutation_mean", "from -10 to 10");
  require(within(settings.mutation_sigma, 0, 10), "mutation_sigma", "from 0 to 10");
  require(within(settings.cost_tolerance, 1e-32, 1e-2), "cost_tolerance", "from 1e-32 to 0.01");
  require(within(settings.max_passes, 1, 1e4), "max_passes", "from 1 to 10000");
  require(within(settings.max_reruns, 0, 1e3), "max_reruns", "from 0 to 1000");
  require(within(settings.imt_nodes, 8, 512), "imt_nodes", "from 8 to 512");
  require(within(settings.depth_spread, 1e-6, 2), "depth_spread", "from 1e-6 to 2");
}

Individual evolve(const EvolutionTask& task, const GeneticSettings& settings, Random& random) {
  Population population(settings.population);
  for (Individual& individual : population) individual = newborn(random.uniform(task.first_low, task.first_high), task);
  evaluate(population, task);
  Population offspring(population.size());
  for (int generation = 0; generation < task.generations; ++generation) {
    select_by_tournament(population, offspring, settings.tournament_size, random);
    blend_pairs(offspring, task, settings, random);
    mutate(offspring, task, settings, random);
    evaluate(offspring, task);
    keep_elites(population, offspring, settings.elites);
    population.swap(offspring);
  }
  return std::ranges::min(population, {}, &Individual::cost);
}

}  // namespace twistbench
