// What a release wrote must open in every later one, so tests/data/format-1 is never regenerated.
#include "src/experiment/calibration_file.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

TEST_CASE("a run and a calibration of format 1 open whole") {
  const Lab lab;
  lab.succeed({"analyze", test_data("format-1/run"), "--out", "out"});
  CHECK(largest_difference(read_csv(lab / "out/slices.csv"), read_csv(test_data("format-1/slices.csv"))) < 1e-3);
  CHECK_THAT(text_of(lab / "out/report.html"), mentions("a stored note") && mentions("33522B") && mentions("6CHBT"));
  CHECK_NEAR(degrees(load_calibration(test_data("format-1/calibration.yaml")).retardance), 84, 0.2);
}

TEST_CASE("a run of release 17a8954 opens whole, with its self-calibration, grid and maps") {
  const Lab lab;
  const fs::path stored = test_data("format-1-17a8954/run");
  lab.succeed({"analyze", stored, "--out", "out"});
  for (const char* table : {"slices.csv", "regions.csv"})
    CHECK(largest_difference(read_csv(lab / "out" / table), read_csv(stored / "results" / table)) < 0.005);
  CHECK(lab.json("out/summary.json", "/analyser/applied") == "true");
  const Table maps = read_csv(lab / "out/cell_maps.csv");
  const Table stored_maps = read_csv(stored / "results/cell_maps.csv");
  REQUIRE(maps.size() == stored_maps.size());
  for (std::size_t i = 0; i < maps.size(); ++i)
    CHECK_NEAR(maps[i]["thickness_um"], stored_maps[i]["thickness_um"], 0.02);

  CHECK_THAT(lab.succeed({"compare", stored, "out", "--out", "both"}).out, mentions("12.3066"));
  lab.succeed({"analyze", stored, "--config", stored / "results/fitted.yaml", "--out", "fitted", "--no-maps"});
  CHECK(lab.number("fitted/summary.json", "/overlap_mean") > 0.999);
}

TEST_CASE("a run of each release is resumed, and its results are replaced") {
  for (const auto& [name, last_visit] :
       {std::pair{"format-1/run", "run/visits/0000001.json"}, {"format-1-17a8954/run", "run/visits/0000006.json"}}) {
    CAPTURE(name);
    const Lab lab;
    fs::copy(test_data(name), lab / "run", fs::copy_options::recursive);
    lab.succeed({"analyze", "run", "--out", "before"});
    fs::copy(lab / "run/experiment.yaml", lab / "e.yaml");
    // The first release's run was calibrated.
    if (fs::exists(test_data(name).parent_path() / "calibration.yaml"))
      fs::copy(test_data(name).parent_path() / "calibration.yaml", lab / "e.calibration.simulated.yaml");
    REQUIRE(fs::remove(lab / last_visit));
    lab.succeed({"sweep", "e.yaml", "--simulate", "--out", "run", "--resume"});
    CHECK(fs::exists(lab / last_visit));
    CHECK(largest_difference(read_csv(lab / "run/results/slices.csv"), read_csv(lab / "before/slices.csv")) < 0.02);
  }
}

}  // namespace twistbench::testing
