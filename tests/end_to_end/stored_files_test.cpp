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

}  // namespace twistbench::testing
