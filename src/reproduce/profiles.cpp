#include <fmt/core.h>

#include "analysis/nematic/direct_solver.hpp"
#include "src/reproduce/reproduction.hpp"

namespace twistbench {
namespace {

constexpr const char* kHeader = "twist_deg,vrms,z,tilt_deg,phi_deg,layer_retardance_rad\n";

// One row of panels: twist, tilt and each layer's retardance Γ, by the paper's rule.
void add_row(const Cell& cell, const std::string& title, const std::vector<std::pair<std::string, DirectorCase>>& cases,
             std::vector<Panel>& panels, std::string& csv) {
  std::array plots{Plot{title, "z / L", "twist φ (°)"}, Plot{title, "z / L", "tilt θ (°)"},
                   Plot{title, "z / L", "retardance Γ of a layer (rad)"}};
  for (const auto& [name, solved] : cases) {
    const DirectorProfile profile = direct_solution(cell.material, solved, kPaperLayers).profile;
    const std::vector<double> sums =
        accumulated_retardance(profile, {cell.material, cell.thickness_um, kPaperWavelengthNm}, OpticalModel::kPaper);
    for (Plot& plot : plots) plot.series.push_back({name, static_cast<int>(plot.series.size())});
    for (int i = 0; i <= kPaperLayers; ++i) {
      const double z = static_cast<double>(i) / kPaperLayers;
      plots[0].series.back().add(z, degrees(profile.phi[i]));
      plots[1].series.back().add(z, degrees(profile.tilt[i]));
      if (i < kPaperLayers) plots[2].series.back().add(z, sums[i + 1] - sums[i]);
      csv += fmt::format("{:.6g},{},{},{:.12g},{:.12g},{}\n", degrees(solved.twist), solved.voltage.volts, z,
                         degrees(profile.tilt[i]), degrees(profile.phi[i]),
                         i < kPaperLayers ? fmt::format("{:.12g}", sums[i + 1] - sums[i]) : "");
    }
  }
  for (const Plot& plot : plots) panels.push_back(plot.draw());
}

}  // namespace

void reproduce_profiles(Reproduction& paper) {
  std::vector<Panel> panels;
  std::string csv = kHeader;
  std::vector<std::pair<std::string, DirectorCase>> cases;
  for (const double volts : {1.0, 1.061, 1.2, 1.5, 2.0, 3.0, 4.2})
    cases.emplace_back(fmt::format("{} V", volts), DirectorCase{kPi / 4, {volts}});
  add_row(paper.cell, "45° of twist", cases, panels, csv);
  paper.save("profiles_by_voltage", "4", "The director and the retardance through the cell", panels, 3, csv);

  panels.clear();
  csv = kHeader;
  for (const double volts : {1.061, 2.0, 4.0}) {
    cases.clear();
    for (const double twist_deg : kPaperTwistsDeg)
      cases.emplace_back(fmt::format("{}°", twist_deg), DirectorCase{radians(twist_deg), {volts}});
    add_row(paper.cell, fmt::format("{} V rms", volts), cases, panels, csv);
  }
  paper.save("profiles_by_twist", "5", "The director and the retardance for several twists", panels, 3, csv);
}

}  // namespace twistbench
