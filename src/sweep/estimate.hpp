#pragma once

#include "src/sweep/plan.hpp"

namespace twistbench {

// The time that a visit will take on the bench, without any wait for a person.
double estimate_seconds(const Visit& visit, const Plan& plan, const BenchSetup& setup);

// For the frames that are still to be taken, the darks, and all the results with their maps.
double disk_bytes(const Plan& plan, const BenchSetup& setup, const std::set<int>& finished_visits, double pixels);

// What --dry-run prints: the steps, the time and the disk space.
std::string describe_plan(const Plan& plan, const BenchSetup& setup, const std::set<int>& finished_visits);

}  // namespace twistbench
