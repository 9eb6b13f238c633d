#pragma once

#include <string>

namespace twistbench::testing {

// Feeds bytes to the parser that a folder of tests/data/fuzz is named after. False if it refuses them in the proper
// way; any other exception is a finding.
bool parser_accepts(const std::string& target, const std::string& bytes);

}  // namespace twistbench::testing
