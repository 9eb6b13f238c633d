#include "support/catch.hpp"
#include "support/outside_bench.hpp"

namespace twistbench::testing {

TEST_CASE("an unsafe plan is refused, and a dry run touches nothing") {
  const Lab lab;
  OutsideBench outside;
  const std::size_t commands_seen = outside.bench.table().drive_history().size();
  const std::string bench = fmt::format("bench: {{camera: {{address: simulated}}, {}}}\n", outside.generator());
  for (const auto& [sweep, message] : {std::pair{"vpp: [6, 10.1]", "max_vpp"},
                                       {"vrms: [4]", "max_vpp"},
                                       {"vpp: [6], frequency_hz: 20", "DC"},
                                       {"vpp: [0.001]", "cannot put"}}) {
    lab.write("e.yaml", paper_cell() + bench + fmt::format("sweep: {{{}}}", sweep));
    const Outcome outcome = lab.run({"sweep", "e.yaml"});
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, mentions(message) && mentions("e.yaml:4"));
  }
  lab.write("e.yaml", paper_cell() + bench + "sweep: {vpp: [6, 9], repeats: 2}");
  CHECK_THAT(lab.succeed({"sweep", "e.yaml", "--dry-run"}).out,
             mentions("4. 9 Vpp") && mentions("Disk space") && mentions("Time"));
  CHECK(!fs::exists(lab / "runs"));
  CHECK(outside.bench.table().drive_history().size() == commands_seen);
}

TEST_CASE("faults end with status 3, loudly if the output cannot be switched off") {
  const Lab lab;
  lab.write("e.yaml", paper_cell() + "bench: {generator: {timeout_s: 0.05}}\n" +
                          quick_sweep("6, 9, 12", "faults: {dead_after_replies: 140}"));
  const Outcome outcome = lab.run({"sweep", "e.yaml", "--simulate", "--out", "run"});
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.err, mentions("OUTPUT MAY STILL BE ON"));
  CHECK_THAT(text_of(lab / "run/results/report.html"),
             mentions("The sweep stopped: generator: ") && mentions("OUTPUT MAY STILL BE ON"));
  CHECK_THAT(lab.succeed({"analyze", "run", "--out", "partial"}).err,
             mentions("the run is partial") && mentions("The sweep stopped: generator: "));
  CHECK(text_of(lab / "run/results/slices.csv") == text_of(lab / "partial/slices.csv"));
  lab.write("e.yaml", paper_cell() + quick_sweep("6, 9, 13"));
  CHECK_THAT(lab.run({"sweep", "e.yaml", "--simulate", "--out", "run", "--resume"}).err,
             mentions("sweep.vpp[2] was 12 and is now 13"));
  lab.write("e.yaml", paper_cell() + quick_sweep("6, 9, 12"));
  lab.succeed({"sweep", "e.yaml", "--simulate", "--out", "run", "--resume"});
  CHECK(read_csv(lab / "run/results/slices.csv").size() == 48);
  CHECK_THAT(text_of(lab / "run/results/report.html"), !mentions("The sweep stopped"));
}

}  // namespace twistbench::testing
