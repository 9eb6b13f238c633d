#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "src/runs/run_folder.hpp"
#include "support/catch.hpp"
#include "support/outside_bench.hpp"

// However a sweep ends, the sample and the finished points are safe.
namespace twistbench::testing {

TEST_CASE("a signal switches the output off, and meanwhile the run is locked") {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const Lab lab;
    OutsideBench outside;
    lab.write("e.yaml", outside.sweep_file("vpp: [6], settle_s: 600"));
    RunningProgram sweep(lab.path(), {"sweep", "e.yaml", "--out", "run"}, "", [] { std::signal(SIGHUP, SIG_DFL); });
    REQUIRE(eventually([&] { return outside.vpp() == 6; }));
    CHECK_THAT(lab.run({"sweep", "e.yaml", "--out", "run", "--resume"}).err, mentions("another twistbench"));
    sweep.signal(signal);
    const Outcome outcome = sweep.wait();
    CHECK(outcome.status == 128 + signal);
    CHECK_THAT(outcome.err, mentions("output was read back as off"));
    CHECK(outside.vpp() == 0);
  }
}

TEST_CASE("after Ctrl-C the report has every saved point, and says why the sweep stopped") {
  const Lab lab;
  OutsideBench outside;
  lab.write("e.yaml", outside.sweep_file("vpp: [6, 7, 8], settle_s: 1.5"));
  for (const double vpp : {6, 7}) {
    RunningProgram sweep(lab.path(), {"sweep", "e.yaml", "--out", "run", "--resume"});
    REQUIRE(eventually([&] { return outside.vpp() == vpp; }));
    sweep.signal(SIGINT);
    CHECK(sweep.wait().status == 128 + SIGINT);
    CHECK_THAT(text_of(lab / "run/results/report.html"),
               mentions("The sweep stopped: it was interrupted") && !mentions("reloads by itself") &&
                   !mentions("\"inProgress\":true") && !mentions("http-equiv=\"refresh\""));
  }
  CHECK(read_csv(lab / "run/results/slices.csv").size() == 16 * visit_record_files(lab / "run").size());
}

TEST_CASE("a closed pipe or a full disk switches the output off") {
  const Lab lab;
  OutsideBench outside;
  const std::string yaml =
      paper_cell() +
      fmt::format("bench: {{camera: {{address: simulated, exposure_ms: 8}}, polarizer: {{model: fixed}}, {}}}\n",
                  outside.generator());
  lab.write("e.yaml", yaml + quick_sweep("6, 7, 8", "camera: {size_px: [32, 32]}"));
  const auto close_the_pipe = [] {
    std::array<int, 2> ends{};
    if (::pipe(ends.data()) == 0 && ::dup2(ends[1], STDERR_FILENO) >= 0) ::close(ends[0]);
  };
  CHECK(RunningProgram(lab.path(), {"sweep", "e.yaml", "--out", "piped"}, "", close_the_pipe).wait().status ==
        128 + SIGPIPE);
  CHECK(outside.vpp() == 0);
  // Large enough for the frames, and too small for the transcript of a whole sweep.
  const auto limit_files = [] {
    const rlimit limit{24000, 24000};
    ::setrlimit(RLIMIT_FSIZE, &limit);
  };
  const Outcome outcome = RunningProgram(lab.path(), {"sweep", "e.yaml", "--out", "full"}, "", limit_files).wait();
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, mentions("cannot write"));
  CHECK(std::ranges::count(outside.bench.table().drive_history(), 6.0, &simulated::Drive::vpp) == 1);
  CHECK(outside.vpp() == 0);
}

TEST_CASE("a sweep that is killed at random moments loses no finished point") {
  const Lab lab;
  std::string voltages = "3";
  for (int i = 1; i < 60; ++i) voltages += fmt::format(", {}", 3 + i / 10.0);
  const std::string yaml = paper_cell() + quick_sweep(voltages) + "analysis: {maps: false}";
  lab.write("e.yaml", yaml);
  const std::vector<std::string> command{"sweep", "e.yaml", "--simulate", "--out", "run", "--resume"};
  Random random(9);
  std::map<fs::path, std::string> finished;
  for (int kill = 0; kill < 20; ++kill) {
    RunningProgram sweep(lab.path(), command);
    // Every other kill falls in the start-up, and the rest within a point.
    if (kill % 2 == 1)
      eventually([&] { return visit_record_files(lab / "run").size() > std::min<std::size_t>(finished.size(), 59); });
    RealClock().sleep(random.uniform(0, kill % 2 == 1 ? 0.04 : 0.15));
    sweep.signal(SIGKILL);
    sweep.wait();
    for (const fs::path& file : visit_record_files(lab / "run")) finished.emplace(file, text_of(file));
  }
  CHECK(finished.size() >= 10);
  lab.succeed(command);
  for (const auto& [file, record] : finished) CHECK(text_of(file) == record);
  CHECK(largest_difference(read_csv(lab / "run/results/slices.csv"), lab.predict(yaml)) < 0.01);
}

}  // namespace twistbench::testing
