#pragma once

#include "src/runs/run_records.hpp"

// A run's fingerprint holds the settings that it was made with. These compare it with a resumption's.
namespace twistbench {

// The first difference that would make the later points unlike the earlier ones, in words.
std::optional<std::string> change_of_measurement(const RunHeader& stored, const RunHeader& wanted);

// Whether they differ in how the frames are to be analysed.
bool changes_analysis(const RunHeader& stored, const RunHeader& wanted);

}  // namespace twistbench
