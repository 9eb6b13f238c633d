#pragma once

#include "analysis/nematic/director.hpp"
#include "analysis/nematic/genetic_settings.hpp"

namespace twistbench {

struct GeneticReport {
  int passes = 0;  // 0 at or below threshold, where the closed form says that the director is flat
  int reruns = 0;
  double tilt_cost = 0;  // the paper's L_θm and L_β, both at the final (θm, β)
  double beta_cost = 0;
  double worst_depth_cost = 0;  // the largest L_θ
};

struct GeneticSolution {
  Director director;
  GeneticReport report;
};

// The paper's method: alternating GAs for θm and β, then one GA for each depth of the front half.
// Throws InputError for a pretilt, and SolverError if a cost stays above the tolerance.
GeneticSolution genetic_solution(const Material& material, const DirectorCase& cell, int layers = 100,
                                 const GeneticSettings& settings = {});
// The same, with any finding in words too.
GeneticSolution solve_genetic(const Material& material, const DirectorCase& cell, int layers = 100,
                              const GeneticSettings& settings = {});

}  // namespace twistbench
