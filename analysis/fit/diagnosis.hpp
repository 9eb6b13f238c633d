#pragma once

#include "analysis/fit/misfit.hpp"

namespace twistbench {

struct Suspicion {
  std::string mistake;  // `cause` in words; only `diagnose` fills in this and the remedy
  std::string remedy;   // names the key to change
  double overlap = 0;   // with it put right and the cell refitted
  Finding cause{};
};

// A wedge or a bow that explains the data much better than a flat cell.
struct UnevenCell {
  double span_um = 0;  // from the thinnest to the thickest of the regions that were tried
  double flat_overlap = 0;
};

struct Diagnosis {
  double overlap_without_mistake = kUnknownValue;  // after the same refit
  // Those that explain the data much better than no mistake, and that the data cannot tell apart. Best first.
  std::vector<Suspicion> suspicions;
  std::optional<UnevenCell> uneven{};  // only where no mistake is suspected

  std::optional<Finding> finding() const;
  // The same in words.
  std::optional<std::string> warning() const;
};

struct DiagnosisSetting {
  double vpp_per_vrms = 0;
  bool from_images = true;
  bool rotation_found = false;  // it is then found afresh under each mistake
  // The same cell and points on regions finer than the problem's, which can show a wedge. It may be null.
  const FitProblem* finer = nullptr;
};

// Tries the usual set-up mistakes, each after refitting thickness, gain, pretilt and any wedge, on a bounded part of
// the data. The problem's own parameters are ignored.
Diagnosis try_mistakes(const FitProblem& problem, const DiagnosisSetting& setting);
// The same, with each suspicion in words too.
Diagnosis diagnose(const FitProblem& problem, const DiagnosisSetting& setting);

}  // namespace twistbench
