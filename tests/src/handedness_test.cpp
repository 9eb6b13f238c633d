#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

TEST_CASE("a lab whose R is our L is told the two keys that it needs") {
  const Lab lab;
  const std::string cell = "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 8}\n";
  std::string table = "vpp,input,slice,s1,s2,s3\n";
  for (const Row& row :
       lab.predict(cell + "light: {wavelength_nm: 632, inputs: [H, R, L]}\nsweep: {vpp: [3, 4, 6, 9]}")) {
    const std::map<std::string, std::string> theirs{{"H", "H"}, {"R", "L"}, {"L", "R"}};
    table += fmt::format("{},{},{},{},{},{}\n", row["vpp"], theirs.at(row.text("input")), row["slice"], row["s1"],
                         row["s2"], -row["s3"]);
  }
  lab.write("t.csv", table);
  const auto analyze_with = [&](const char* keys) {
    lab.write("e.yaml", cell + fmt::format("light: {{wavelength_nm: 632}}\nimages: {{{}}}", keys));
    return lab.succeed({"analyze", "t.csv", "--config", "e.yaml", "--out", "out"}).err;
  };
  CHECK_THAT(analyze_with(""), mentions("images.flip_s3 and images.flip_input_s3"));
  CHECK_THAT(analyze_with("flip_s3: true"), mentions("in the inputs alone"));
  CHECK_THAT(analyze_with("flip_s3: true, flip_input_s3: true"), !mentions("warning"));
  CHECK_NEAR(lab.number("out/summary.json", "/overlap_mean"), 1, 1e-6);
}

}  // namespace twistbench::testing
