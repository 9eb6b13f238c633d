#include "src/reproduce/reproduction.hpp"

#include <fmt/core.h>

#include "src/experiment/materials.hpp"

namespace twistbench {

void Reproduction::claim(std::string quantity, std::string published, std::string ours, bool agrees, std::string note) {
  claims.push_back({std::move(quantity), std::move(published), std::move(ours),
                    agrees ? Verdict::kAgrees : Verdict::kDiffers, std::move(note)});
}

void Reproduction::save(const std::string& name, const std::string& figure, const std::string& heading,
                        const std::vector<Panel>& panels, int columns, const std::string& csv) {
  figure_rows[figure] = fmt::format("| Fig. {} | {}.svg | {} |\n", figure, name, heading);
  write_file(out / (name + ".svg"), svg_figure(panels, columns, fmt::format("Fig. {}. {}", figure, heading)));
  write_file(out / (name + ".csv"), csv);
}

std::string reproduce_paper(const fs::path& out) {
  fs::create_directories(out);
  Reproduction paper;
  paper.out = out;
  paper.cell.material = load_material(find_material_file("6CHBT", {}));
  paper.cell.thickness_um = 35;
  paper.cell.plate.back.q = 0.5;
  paper.cell.plate.slices = 16;
  reproduce_midplane(paper);
  reproduce_profiles(paper);
  reproduce_polarization(paper);

  std::string csv = "quantity,published,ours,verdict,note\n";
  std::string table = "| In the paper | File | What it shows |\n|---|---|---|\n";
  for (const auto& [figure, row] : paper.figure_rows) table += row;
  table +=
      "\nFig. 7 is a photograph. Of Fig. 8, only the predictions can be drawn.\n\n"
      "\"Agrees\" means that ours meets the published bound, or matches the published number: to its last digit, "
      "within\n"
      "1% for a fitted coefficient, 0.001 for a ratio, or 1° for an angle that the paper gives as \"about\".\n"
      "\"Not comparable\" means that the paper does not publish the data behind its number.\n\n"
      "| Quantity | Published | Ours | Verdict | Note |\n|---|---|---|---|---|\n";
  for (const Claim& claim : paper.claims) {
    const char* verdict = std::array{"agrees", "differs", "not comparable"}[static_cast<int>(claim.verdict)];
    csv += fmt::format("\"{}\",\"{}\",\"{}\",{},\"{}\"\n", claim.quantity, claim.published, claim.ours, verdict,
                       claim.note);
    table +=
        fmt::format("| {} | {} | {} | {} | {} |\n", claim.quantity, claim.published, claim.ours, verdict, claim.note);
  }
  write_file(out / "comparison.csv", csv);
  write_file(out / "comparison.md", table);
  return table;
}

}  // namespace twistbench
