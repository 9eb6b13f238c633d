#include <fmt/core.h>

#include <cmath>

#include "analysis/nematic/direct_solver.hpp"
#include "src/report/map_panels.hpp"
#include "src/reproduce/reproduction.hpp"

namespace twistbench {
namespace {

constexpr Stokes kHorizontal{1, 0, 0};

Vrms from_vpp(double volts) { return Voltage::of(Vpp{volts}, Waveform::kSine).vrms; }

std::array<double, 2> on_page(const Stokes& s) {
  constexpr double kYaw = 0.6;
  constexpr double kPitch = 0.4;
  const double toward = s[0] * std::cos(kYaw) + s[1] * std::sin(kYaw);
  return {170 + 125 * (s[1] * std::cos(kYaw) - s[0] * std::sin(kYaw)),
          185 - 125 * (s[2] * std::cos(kPitch) - toward * std::sin(kPitch))};
}

std::string curve_on_sphere(const std::vector<Stokes>& states, const std::string& colour) {
  std::string points;
  for (const Stokes& state : states) points += fmt::format("{:.1f},{:.1f} ", on_page(state)[0], on_page(state)[1]);
  return fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="1.3"/>)", points, colour);
}

Panel empty_sphere(const std::string& title) {
  Panel panel{svg_text(170, 20, title) + R"(<circle cx="170" cy="185" r="125" fill="#f5f7fa" stroke="#888"/>)", 340,
              345};
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<Stokes> circle(73);
    for (std::size_t i = 0; i < circle.size(); ++i) {
      circle[i][(axis + 1) % 3] = std::cos(kPi * i / 36);
      circle[i][(axis + 2) % 3] = std::sin(kPi * i / 36);
    }
    Stokes tip{};
    tip[axis] = 1.2;
    panel.svg += curve_on_sphere(circle, "#ccc") + curve_on_sphere({{}, tip}, "#888") +
                 svg_text(on_page(tip)[0], on_page(tip)[1] - 3, fmt::format("s{}", axis + 1));
  }
  return panel;
}

// Both sides use the paper's index rule and layers, so that only the scaling of the twist is tested.
void twist_scaling_figure(Reproduction& paper) {
  const LayerOptics optics(paper.cell.material, paper.cell.thickness_um, kPaperWavelengthNm);
  std::vector<Panel> panels;
  std::string csv = "vpp,twist_deg,s1,s2,s3,scaled_s1,scaled_s2,scaled_s3,overlap\n";
  for (const double vpp : {3.0, 8.0, 11.31}) {
    PlateResponse scaled(paper.cell, kPaperWavelengthNm, from_vpp(vpp), {OpticalModel::kPaper});
    const auto scaled_state = [&](double twist_deg) {
      return StokesTransfer::of(scaled.at({0, radians(twist_deg)}))(kHorizontal);
    };
    Panel& panel = panels.emplace_back(empty_sphere(fmt::format("{} Vpp", vpp)));
    const auto colour_of = [](double twist_deg) { return css(colour_at(kSequentialScale, (twist_deg + 90) / 180)); };
    for (int twist_deg = -90; twist_deg < 90; ++twist_deg)
      panel.svg += curve_on_sphere({scaled_state(twist_deg), scaled_state(twist_deg + 1)}, colour_of(twist_deg + 0.5));
    double mean = 0;
    for (int step = -4; step <= 4; ++step) {
      const double twist_deg = 22.5 * step;
      const DirectorProfile own =
          direct_solution(paper.cell.material, {radians(twist_deg), from_vpp(vpp)}, kPaperLayers).profile;
      const Stokes full = StokesTransfer::of(layered_jones(own, optics, OpticalModel::kPaper))(kHorizontal);
      const Stokes approximate = scaled_state(twist_deg);
      mean += overlap(full, approximate) / 9;
      panel.svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4.5" fill="{}" stroke="#333"/>)", on_page(full)[0],
                               on_page(full)[1], colour_of(twist_deg));
      csv += fmt::format("{},{},{:.7f},{:.7f},{:.7f},{:.7f},{:.7f},{:.7f},{:.7f}\n", vpp, twist_deg, full[0], full[1],
                         full[2], approximate[0], approximate[1], approximate[2], overlap(full, approximate));
    }
    paper.claim(fmt::format("Twist-scaling overlap at {} V", vpp), "over 0.99", fmt::format("{:.4f}", mean),
                mean > 0.99, "with the volts read as peak-to-peak");
  }
  panels.push_back({colour_bar({kSequentialScale, -90, 90}, 14, 70, 230) + svg_text(30, 58, "twist (°)"), 70, 345});
  paper.save("twist_scaling", "6",
             "The 45° profile scaled to each twist (lines) against each twist's own profile (dots), for H input",
             panels, 4, csv);
}

struct MeasuredOverlap {
  double vpp;
  const char* published;
};

void maps_figure(Reproduction& paper, const Cell& cell, const char* plate, const std::string& name, const char* figure,
                 const std::array<MeasuredOverlap, 3>& points) {
  std::vector<Panel> panels;
  std::string csv = "model,vpp,slice,twist_deg,s1,s2,s3\n";
  for (const auto& [vpp, published] : points) {
    std::array<std::vector<Stokes>, 2> states;
    for (const OpticalModel model : {OpticalModel::kPaper, OpticalModel::kExact}) {
      const char* model_name = model == OpticalModel::kPaper ? "paper" : "exact";
      PlateResponse response(cell, kPaperWavelengthNm, from_vpp(vpp), {model});
      std::array<std::vector<double>, 3> parts;
      for (int slice = 0; slice < cell.plate.slices; ++slice) {
        const Stokes& s = states[static_cast<int>(model)].emplace_back(response.of_slice(slice)(kHorizontal));
        for (int k = 0; k < 3; ++k) parts[k].push_back(s[k]);
        csv += fmt::format("{},{},{},{:.6g},{:.7f},{:.7f},{:.7f}\n", model_name, vpp, slice,
                           degrees(cell.plate.of_slice(slice).twist), s[0], s[1], s[2]);
      }
      for (int k = 0; k < 3; ++k)
        panels.push_back(sector_map(fmt::format("{} Vpp, {}: s{}", vpp, model_name, k + 1), parts[k],
                                    {.center = {}, .outer_radius = 1}));
    }
    panels.push_back(stokes_colour_bar());
    double between_models = 0;
    for (int slice = 0; slice < cell.plate.slices; ++slice)
      between_models += overlap(states[0][slice], states[1][slice]) / cell.plate.slices;
    paper.claims.push_back({fmt::format("Measured overlap of {} at {} Vpp", plate, vpp), published, "",
                            Verdict::kNotComparable,
                            fmt::format("the images and the input state are not published; with H input, the paper's "
                                        "model overlaps the exact one by {:.3f}",
                                        between_models)});
  }
  paper.save(name, figure, fmt::format("Predicted Stokes maps of {} for H input, under both models", plate), panels, 7,
             csv);
}

}  // namespace

void reproduce_polarization(Reproduction& paper) {
  twist_scaling_figure(paper);
  maps_figure(paper, paper.cell, "DP(0,1/2)", "maps_dp_0_half", "8a",
              {{{6, "0.93 ± 0.02"}, {9, "0.980 ± 0.003"}, {12, "0.927 ± 0.004"}}});
  Cell reversed = paper.cell;
  std::swap(reversed.plate.front, reversed.plate.back);
  maps_figure(paper, reversed, "DP(1/2,0)", "maps_dp_half_0", "8b",
              {{{3.4, "0.997 ± 0.001"}, {5.6, "0.95 ± 0.01"}, {8.2, "0.992 ± 0.003"}}});
}

}  // namespace twistbench
