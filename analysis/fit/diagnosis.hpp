#pragma once

#include "analysis/fit/misfit.hpp"

namespace twistbench {

struct Suspicion {
  std::string mistake;  // `cause` in words; only `diagnose` fills in this and the remedy
  std::string remedy;   // names the key to change
  double overlap = 0;   // with it put right and the cell refitted
  Finding cause{};
};

struct Diagnosis {
  double overlap_without_mistake = kUnknownValue;  // after the same refit
  // Those that explain the data much better than no mistake, and that the data cannot tell apart. Best first.
  std::vector<Suspicion> suspicions;

  std::optional<Finding> finding() const;
  // The same in words.
  std::optional<std::string> warning() const;
};

struct DiagnosisSetting {
  double vpp_per_vrms = 0;
  bool from_images = true;
  bool rotation_found = false;  // it is then found afresh under each mistake
};

// Tries the usual set-up mistakes, each after refitting thickness, gain and pretilt, on a bounded part of the data. The
// problem's own parameters are ignored.
Diagnosis try_mistakes(const FitProblem& problem, const DiagnosisSetting& setting);
// The same, with each suspicion in words too.
Diagnosis diagnose(const FitProblem& problem, const DiagnosisSetting& setting);

}  // namespace twistbench
