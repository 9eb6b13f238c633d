#pragma once

#include "analysis/finding.hpp"

// The one place where findings become sentences, and where they meet the keys of the experiment file.
namespace twistbench {

std::string word(const Finding& finding);
// For a suspected mistake or a refusal, the key at fault; otherwise empty.
std::string what_to_change(const Finding& finding);
std::vector<std::string> word_all(const std::vector<Finding>& findings, Finding::Severity severity);

}  // namespace twistbench
