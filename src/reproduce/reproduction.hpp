#pragma once

#include "analysis/optics/prediction.hpp"
#include "src/platform/files.hpp"
#include "src/report/plot.hpp"

#include <map>

// Recomputes the figures of Sit, Di Colandrea, D'Errico and Karimi, Phys. Rev. E 109, 054705 (2024).
namespace twistbench {

inline constexpr std::array kPaperTwistsDeg{0.0, 22.5, 45.0, 67.5, 90.0};
inline constexpr double kPaperWavelengthNm = 632;

enum class Verdict { kAgrees, kDiffers, kNotComparable };

// A published number beside ours.
struct Claim {
  std::string quantity;
  std::string published;
  std::string ours;
  Verdict verdict = Verdict::kAgrees;
  std::string note{};
};

struct Reproduction {
  Cell cell;  // the paper's DP(0,1/2)
  fs::path out;
  std::vector<Claim> claims{};
  std::map<std::string, std::string> figure_rows{};  // Markdown, by the figure's number

  void claim(std::string quantity, std::string published, std::string ours, bool agrees, std::string note = "");
  // `figure` is its number in the paper.
  void save(const std::string& name, const std::string& figure, const std::string& heading,
            const std::vector<Panel>& panels, int columns, const std::string& csv);
};

void reproduce_midplane(Reproduction& paper);
void reproduce_profiles(Reproduction& paper);
void reproduce_polarization(Reproduction& paper);

// Writes everything to `out`, and returns the tables of figures and claims as Markdown.
std::string reproduce_paper(const fs::path& out);

}  // namespace twistbench
