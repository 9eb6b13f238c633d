#include "support/catch.hpp"
#include "support/program.hpp"
#include "support/support.hpp"

namespace twistbench::testing {

TEST_CASE("compare overlays runs and old results, and spares what is not its own") {
  const Lab lab;
  for (const auto& [name, thickness] : {std::pair{"thin", "34"}, {"thick", "36"}}) {
    lab.sweep(paper_cell() + "analysis: {maps: false, fit: [thickness_um]}\n" +
              quick_sweep("3, 6, 9", std::string("cell: {thickness_um: ") + thickness + "}"));
    fs::rename(lab / "run", lab / name);
  }
  const std::string old = TEST_DATA "/results-0.1";
  const std::string table = lab.succeed({"compare", "thin", "thick/results", old, "--out", "both"}).out;
  CHECK_THAT(table, mentions("thin") && mentions("thick ") && mentions("results-0.1") && mentions("thickness_um"));
  const Table rows = read_csv(lab / "both/compared.csv");
  const Table thick = read_csv(lab / "thick/results/slices.csv");
  CHECK(rows.at(48 + 21).text("result") == "thick");
  CHECK(rows.at(48 + 21)["s2"] == thick.at(21)["s2"]);
  CHECK_THAT(read_file(lab / "both/figures/overlap.svg", 1 << 20), mentions(">thin<") && mentions(">thick<"));
  lab.succeed({"compare", "thin", "thick", "--out", "both"});
  CHECK(fs::exists(lab / "both/figures/slice_15_s3.svg"));

  const auto refusal = [&](const std::string& second, const std::string& out) {
    const Outcome outcome = lab.run({"compare", "thin", second, "--out", out});
    CHECK(outcome.status == 2);
    return outcome.err;
  };
  CHECK_THAT(refusal("thick", "thin/results"), mentions("holds the results"));
  CHECK_THAT(refusal("thin/results", "out"), mentions("twice"));
  CHECK_THAT(refusal("thick/points", "out"), mentions("no summary.json"));
  lab.write("mine/report.html", "mine");
  CHECK_THAT(refusal("thick", "mine"), mentions("not overwritten"));
  const std::string slices = read_file(lab / "thick/results/slices.csv", 1 << 20);
  lab.write("thick/results/slices.csv", slices.substr(0, slices.rfind('\n', slices.size() / 2)));
  CHECK_THAT(refusal("thick", "out"), mentions("rows are missing"));
}

TEST_CASE("in a figure's CSV, only the rows of simulated data are labelled so") {
  const Lab lab;
  for (const char* name : {"true", "false"}) {
    lab.write("s.csv", std::string("vpp,s1,s2,s3,simulated\n1,1,0,0,") + name);
    lab.succeed({"analyze", "s.csv", "--out", std::string("is-") + name});
  }
  lab.succeed({"compare", "is-true", "is-false", "--out", "both"});
  CHECK_THAT(text_of(lab / "both/report.html"), mentions("error,simulated\nis-true,1,1,,true\nis-false,1,1,,false\n"));
}

TEST_CASE("a folder's name stays text in a spreadsheet") {
  const Lab lab;
  lab.write("s.csv", "vpp,s1,s2,s3\n1,1,0,0\n2,0,1,0\n");
  for (const char* name : {"./=1+1", "./@home", "./a;=2"}) lab.succeed({"analyze", "s.csv", "--out", name});
  lab.succeed({"compare", "./=1+1", "./@home", "./a;=2", "--out", "all"});
  CHECK_THAT(text_of(lab / "all/compared.csv"),
             mentions("\n'=1+1,") && mentions("\n'@home,") && mentions("\n\"a;=2\","));
  CHECK_THAT(text_of(lab / "all/report.html"), !mentions("\n=1+1,") && !mentions("\n@home,") && mentions("@home,1,"));
}

}  // namespace twistbench::testing
