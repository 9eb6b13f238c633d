#include <fmt/core.h>

#include "src/platform/installation.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace

TEST_CASE("a minimal file sweeps rightly, repeatably, and reanalyses to the same bytes") {
  const Lab lab;
  const std::string yaml = paper_cell() + "sweep: {vpp: [0, 3, 6, 12]}\n";
  CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.01);
  lab.succeed({"analyze", "run", "--out", "again"});
  CHECK(text_of(lab / "again/slices.csv") == text_of(lab / "run/results/slices.csv"));
  CHECK(lab.json("run/results/summary.json", "/simulated") == "true");
  for (const char* file : {"report.html", "figures/overlap.svg"})
    CHECK_THAT(text_of(lab / "again" / file), mentions("Simulated data"));
  CHECK_THAT(text_of(lab / "run/transcript.log"),
             mentions("generator > OUTP1:LOAD INF\\n") && mentions("identity: Agilent"));

  const Outcome refused = lab.run({"sweep", "sweep.yaml", "--simulate", "--out", "run"});
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, mentions("never overwritten"));
  lab.succeed({"sweep", "sweep.yaml", "--simulate"});
  CHECK((text_of(fs::directory_iterator(lab / "runs")->path() / "points/00003/R.tif") ==
         text_of(lab / "run/points/00003/R.tif")));
}

TEST_CASE("a sample 3 um too thick lowers the overlap") {
  const Lab lab;
  lab.sweep(paper_cell() + quick_sweep("6", "cell: {thickness_um: 38}"));
  CHECK(lab.number("run/results/summary.json", "/points/0/overlap_mean") < 0.98);
}

TEST_CASE("the example experiments run") {
  const Lab lab;
  for (const char* name : {"demo.yaml", "demo-reversed.yaml"})
    CHECK_THAT(lab.succeed({"sweep", data_folder() / name}).out, mentions("report.html"));
  lab.succeed({"init"});
  lab.succeed({"sweep", "experiment.yaml"});
  CHECK(lab.run({"init"}).status == 2);
}

TEST_CASE("a short fixed wait is visibly wrong on a slow cell, and auto is right") {
  const Lab lab;
  const std::string cell =
      "cell: {material: 5CB, thickness_um: 35, front: {q: 0.5}, slices: 16}\nlight: {wavelength_nm: 632}\n";
  const std::string sweep = "sweep: {vpp: [2.4, 3, 4, 6, 12], and_back: true, settle_s: ";
  const Table truth = lab.predict(cell + "sweep: {vpp: [2.4, 3, 4, 6, 12, 6, 4, 3, 2.4]}");
  CHECK(largest_difference(lab.sweep(cell + sweep + "0.5}"), truth) > 0.3);
  CHECK(largest_difference(lab.sweep(cell + sweep + "auto}"), truth) < 0.02);
  CHECK(lab.number("run/results/summary.json", "/points/2/settle_s") > 5);
  lab.sweep(cell + sweep + "auto, settle_timeout_s: 1}");
  CHECK_THAT(lab.json("run/results/summary.json", "/warnings"), mentions("timed out"));
}

TEST_CASE("auto settling sees motion that one projection is blind to") {
  const Lab lab;
  const std::string yaml =
      "cell: {material: 5CB, thickness_um: 35}\nlight: {wavelength_nm: 632, inputs: [D]}\nsweep: {vpp: [4, 8]}\n";
  CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.02);
}

TEST_CASE("every arrangement of optics measures the sample") {
  const Lab lab;
  const std::string yaml = "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 8}\n" +
                           quick_sweep("5, 8", "beam: {peak_counts: 30000}");
  const std::vector<std::pair<std::string, std::string>> benches{
      {"H", "polarizer: {model: fixed, angle_deg: 30}, waveplate: {model: thorlabs-k10cr1, retardance_deg: 80}"},
      {"H, R", "polarizer: {model: fixed}, waveplate: {model: manual}, input: {optic: quarter-wave, zero_deg: 12}"},
      {"D, [0.6, -0.8, 0]",
       "polarizer: {model: manual}, waveplate: {model: manual}, input: {model: thorlabs-kdc101}, camera: {model: "
       "v4l2}"},
      {"V, L", "camera: {mosaic_deg: [[90, 45], [135, 0]], average: 3}, waveplate: {}"},
      {"A",
       "polarizer: {address: 'serial:///dev/shared', bus_address: 2}, waveplate: {address: 'serial:///dev/shared'}, "
       "generator: {amplifier_gain: 10}"}};
  for (const auto& [inputs, bench] : benches) {
    CAPTURE(bench);
    const std::string whole =
        yaml + fmt::format("light: {{wavelength_nm: 632, inputs: [{}]}}\nbench: {{{}}}\nanalysis: {{maps: false}}",
                           inputs, bench);
    CHECK(largest_difference(lab.sweep(whole), lab.predict(whole)) < 0.012);
    CHECK(lab.json("run/results/summary.json", "/warnings") == "[]");
  }
}

TEST_CASE("a person turns each manual optic as seldom as possible") {
  const Lab lab;
  const std::string yaml =
      paper_cell() + quick_sweep("4, 6, 9") +
      "bench: {camera: {address: simulated}, waveplate: {model: manual}, polarizer: {model: manual}}";
  lab.write("e.yaml", yaml);
  CHECK(lab.run({"sweep", "e.yaml", "--out", "nobody"}).status == 2);
  CHECK(occurrences(lab.succeed({"sweep", "e.yaml", "--out", "run"}, std::string(7, '\n')).err, "Turn the ") == 7);
  CHECK(largest_difference(read_csv(lab / "run/results/slices.csv"), lab.predict(yaml)) < 0.01);
}

TEST_CASE("settings that cannot measure a parameter say so before the sweep and after it") {
  const Lab lab;
  lab.sweep(paper_cell() + quick_sweep("6") +
            "bench: {polarizer: {model: fixed}, waveplate: {angles_deg: [0, 45, 90, 135]}}");
  CHECK_THAT(lab.json("run/results/summary.json", "/warnings"), mentions("there is no overlap"));
  CHECK_THAT(lab.succeed({"sweep", "sweep.yaml", "--simulate", "--dry-run"}).err, mentions("cannot measure s2"));
}

TEST_CASE("two sets of frames that the timeout has pushed together do not prove a cell still") {
  const Lab lab;
  // Near threshold the sets must be 26 s apart.
  lab.sweep(paper_cell() +
            "sweep: {vpp: [2.9], settle_timeout_s: 12, settle_tolerance: 0.2}\nsimulation: {relaxation: false}");
  CHECK(lab.json("run/results/summary.json", "/points/0/settle_timed_out") == "true");
}

}  // namespace twistbench::testing
