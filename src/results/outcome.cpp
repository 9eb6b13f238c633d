#include "src/results/outcome.hpp"

#include <algorithm>

#include "src/findings/wording.hpp"

namespace twistbench {

std::vector<std::string> Outcome::notes() const {
  std::vector<std::string> texts = origin.notes;
  std::ranges::move(word_all(findings, Finding::Severity::kNote), std::back_inserter(texts));
  return texts;
}

std::vector<Finding> Outcome::warnings() const {
  std::vector<Finding> all = findings;
  std::erase_if(all, [](const Finding& finding) { return finding.severity == Finding::Severity::kNote; });
  std::ranges::stable_sort(all, std::greater(), &Finding::severity);
  return all;
}

}  // namespace twistbench
