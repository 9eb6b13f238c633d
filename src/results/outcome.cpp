#include "src/results/outcome.hpp"

#include <algorithm>

#include "src/findings/wording.hpp"

namespace twistbench {

std::vector<std::string> Outcome::notes() const {
  std::vector<std::string> texts = origin.notes;
  std::ranges::move(word_all(findings, Finding::Severity::kNote), std::back_inserter(texts));
  return texts;
}

std::string Outcome::s3_convention() const {
  return std::string(
             "s3 = (R - L)/S0, where R is right-handed: its field turns clockwise as seen looking back at the "
             "source.") +
         (origin.s3_flipped ? " The data's own R and L were swapped, as images.flip_s3 asks." : "") +
         (origin.input_s3_flipped ? " The inputs' R and L were swapped, as images.flip_input_s3 asks." : "");
}

std::vector<Finding> Outcome::warnings() const {
  std::vector<Finding> all = findings;
  std::erase_if(all, [](const Finding& finding) { return finding.severity == Finding::Severity::kNote; });
  std::ranges::stable_sort(all, std::greater(), &Finding::severity);
  return all;
}

}  // namespace twistbench
