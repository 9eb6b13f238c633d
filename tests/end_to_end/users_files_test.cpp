// What is the user's stays, and what is wrong with a run is said.
#include <fmt/core.h>

#include "src/images/tiff_writer.hpp"
#include "src/report/report.hpp"
#include "src/runs/run_folder.hpp"
#include "support/catch.hpp"
#include "support/outside_bench.hpp"

namespace twistbench::testing {
namespace {

std::vector<std::string> analysis_into(const std::string& out, bool fits) {
  Arguments command{"analyze", test_data("format-1/run"), "--out", out};
  if (fits) command.insert(command.end(), {"--fit", "thickness_um"});
  return command;
}

// After the frame that learns the size and one dark, each point takes six.
std::string counted_sweep(const std::string& faults, const std::string& more = "") {
  return paper_cell() + quick_sweep("4, 6, 9", fmt::format("faults: {{{}}}, {}", faults, more)) +
         "bench: {camera: {exposure_ms: 8}}\n";
}

const std::vector<std::string> resumption{"sweep", "sweep.yaml", "--simulate", "--out", "run", "--resume"};

}  // namespace

TEST_CASE("an analysis replaces only its own unedited files") {
  const Lab lab;
  for (const char* name :
       {"report.html", "slices.csv", "summary.json", "fitted.yaml", "figures/overlap.svg", "maps/00001_6Vpp_inH.tif"}) {
    CAPTURE(name);
    for (const bool was_ours : {false, true}) {
      fs::remove_all(lab / "out");
      if (was_ours) lab.succeed(analysis_into("out", true));
      const std::string mine = (was_ours ? text_of(lab / "out" / name) : "") + "# mine\n";
      lab.write(fmt::format("out/{}", name), mine);
      const Outcome outcome = lab.run(analysis_into("out", true));
      CHECK(outcome.status == 2);
      CHECK_THAT(outcome.err, mentions(name) && mentions(was_ours ? "edited" : "not overwritten"));
      CHECK(text_of(lab / "out" / name) == mine);
    }
  }
  fs::remove_all(lab / "out");
  for (const char* name : {"out/fitted.yaml", "out/jones.csv", "out/maps.partial/notes.txt"}) lab.write(name, "mine");
  CHECK_THAT(lab.succeed(analysis_into("out", false)).err, mentions("fitted.yaml is not from this analysis"));
  for (const char* name : {"out/fitted.yaml", "out/jones.csv", "out/maps.partial/notes.txt"})
    CHECK(text_of(lab / name) == "mine");
}

TEST_CASE("earlier results and a waiting page are replaced, and a second analysis is locked out") {
  const Lab lab;
  fs::copy(test_data("results-0.1"), lab / "old", fs::copy_options::recursive);
  fs::copy(lab / "old", lab / "edited", fs::copy_options::recursive);
  lab.succeed(analysis_into("old", false));
  CHECK(!fs::exists(lab / "old/fitted.yaml"));
  fs::last_write_time(lab / "edited/fitted.yaml",
                      fs::last_write_time(lab / "edited/report.html") + std::chrono::hours(1));
  CHECK(lab.run(analysis_into("edited", true)).status == 2);
  CHECK(text_of(lab / "old/fitted.yaml.previous") == text_of(lab / "edited/fitted.yaml"));
  std::string edited = text_of(lab / "edited/fitted.yaml");
  lab.write("edited/fitted.yaml", edited.insert(edited.find("thickness_um: ") + 14, "1"));
  fs::last_write_time(lab / "edited/fitted.yaml", fs::last_write_time(lab / "edited/report.html"));
  CHECK(lab.run(analysis_into("edited", true)).status == 2);
  lab.write("waiting/report.html", waiting_report_html(60));
  lab.succeed(analysis_into("waiting", true));
  lab.succeed(analysis_into("waiting", true));

  FileHandle lock(lab / "waiting", FileHandle::Mode::kRead);
  REQUIRE(lock.try_lock());
  CHECK_THAT(lab.run(analysis_into("waiting", false)).err, mentions("another twistbench"));
  CHECK(fs::exists(lab / "waiting/fitted.yaml"));
}

TEST_CASE("a frozen camera or a dark laser stops the sweep, which can be resumed") {
  for (const auto& [faults, more, message] : {std::tuple{"frozen_after_frames: 10", "", "frozen"},
                                              {"frozen_after_frames: 8", "camera: {noise: false}", "frozen"},
                                              {"dark_after_frames: 8", "", "laser is off"},
                                              {"dark_after_frames: 13", "", "laser went off"}}) {
    CAPTURE(faults);
    const Lab lab;
    lab.write("sweep.yaml", counted_sweep(faults, more));
    const Outcome outcome = lab.run(resumption);
    CHECK(outcome.status == 3);
    CHECK_THAT(outcome.err, mentions(message) && mentions("read back as off") && mentions("1 of 3 steps saved"));
    lab.write("sweep.yaml", counted_sweep("", more));
    CHECK_THAT(lab.succeed(resumption).err, mentions("Resuming"));
    CHECK(largest_difference(read_csv(lab / "run/results/slices.csv"), lab.predict(counted_sweep(""))) < 0.01);
  }
  const Lab lab;
  CHECK(largest_difference(lab.sweep(counted_sweep("dark_after_frames: 10, dark_for_frames: 3")),
                           lab.predict(counted_sweep(""))) < 0.01);
}

TEST_CASE("a frozen mosaic is noticed, and a crossed analyser is no fault, saturated or free of noise") {
  const Lab lab;
  CHECK_THROWS_WITH(lab.sweep(quick_sweep("4, 6", "faults: {frozen_after_frames: 3}, camera: {size_px: [40, 40]}") +
                              "bench: {camera: {exposure_ms: 8, mosaic_deg: [[90, 45], [135, 0]]}}"),
                    mentions("frozen"));
  for (const auto& [exposure_ms, noise] : {std::pair{60, true}, {8, false}}) {
    CHECK_NOTHROW(
        lab.sweep("cell: {material: 6CHBT, thickness_um: 12}\nlight: {wavelength_nm: 632}\n" +
                  quick_sweep("0, 0.5, 4, 14", fmt::format("camera: {{size_px: [48, 48], noise: {}}}", noise)) +
                  fmt::format("bench: {{camera: {{exposure_ms: {}}}}}", exposure_ms)));
  }
}

TEST_CASE("stored points that are dark get no overlap, and --resume retakes them and the damaged ones") {
  const Lab lab;
  const std::string yaml = paper_cell() + quick_sweep("4, 5, 6, 7, 9") + "bench: {camera: {exposure_ms: 8}}";
  lab.sweep(yaml);
  Random random(1);
  for (const std::string_view state : kStateNames) {
    std::array dark{Image<std::uint16_t>(256, 256)};
    for (std::uint16_t& count : dark[0].pixels) count = static_cast<std::uint16_t>(101 + 2 * random.normal());
    write_tiff(lab / fmt::format("run/points/00002/{}.tif", state), dark, "", Durability::kCached);
  }
  CHECK_THAT(lab.succeed({"analyze", "run", "--out", "out"}).err, mentions("some points are dark"));
  CHECK(lab.json("out/summary.json", "/points/1/overlap_mean") == "null");
  CHECK(lab.number("out/summary.json", "/overlap_mean") > 0.9999);

  fs::resize_file(lab / "run/points/00003/D.tif", 5000);
  fs::resize_file(lab / "run/visits/0000004.json", 50);
  const std::string sound = text_of(lab / "run/visits/0000001.json");
  CHECK_THAT(lab.succeed(resumption).err,
             mentions("Retaking step 2") && mentions("Retaking step 3") && !mentions("Retaking step 5"));
  CHECK(largest_difference(read_csv(lab / "run/results/slices.csv"), lab.predict(yaml)) < 0.01);
  CHECK(text_of(lab / "run/visits/0000001.json") == sound);
  CHECK(fs::file_size(lab / "run/set-aside/2/points/00003/D.tif") == 5000);
}

TEST_CASE("a duplicated record costs no point, and a lost experiment file is named") {
  const Lab lab;
  fs::copy(test_data("format-1/run"), lab / "run", fs::copy_options::recursive);
  fs::copy(lab / "run/visits/0000001.json", lab / "run/visits/0000001 (copy).json");
  CHECK_THAT(lab.succeed({"analyze", "run", "--out", "out"}).err, mentions("(copy).json is a duplicate"));
  CHECK(read_csv(lab / "out/slices.csv").size() == 4);
  fs::remove(lab / "run/experiment.yaml");
  CHECK_THAT(lab.succeed({"analyze", "run", "--out", "out"}).err, mentions("warning: the run has lost"));
}

TEST_CASE("a run folder that vanishes ends the sweep, and is not made again") {
  const Lab lab;
  OutsideBench outside;
  lab.write("e.yaml", outside.sweep_file("vpp: [6, 7, 8], settle_s: 1.5"));
  RunningProgram sweep(lab.path(), {"sweep", "e.yaml", "--out", "run"});
  REQUIRE(eventually([&] { return outside.vpp() == 7; }));
  fs::rename(lab / "run", lab / "moved");
  const Outcome outcome = sweep.wait();
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, mentions("vanished") && mentions("read back as off") && !mentions("saved"));
  CHECK(!fs::exists(lab / "run"));
  CHECK(outside.vpp() == 0);
}

TEST_CASE("a sweep that cannot fit on the disk does not start, and leaves no run") {
  const Lab lab;
  // 130 terabytes.
  lab.write("e.yaml",
            "sweep: {vpp: [6], repeats: 10000, settle_s: 0}\nbench: {camera: {exposure_ms: 8, average: "
            "256}}\nsimulation: {camera: {size_px: [2048, 2048], aravis: false}}");
  const Outcome outcome = lab.run({"sweep", "e.yaml", "--simulate", "--out", "run"});
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, mentions("not enough free disk space") && !mentions("--resume"));
  CHECK(!fs::exists(lab / "run"));
  fs::create_directory(lab / "mine");
  CHECK(lab.run({"sweep", "e.yaml", "--simulate", "--out", "mine"}).status == 2);
  CHECK(fs::is_empty(lab / "mine"));
}

TEST_CASE("a sweep that finds its instruments in use leaves no run") {
  const Lab lab;
  OutsideBench outside;
  lab.write("e.yaml", outside.sweep_file("vpp: [6], settle_s: 600"));
  const RunningProgram first(lab.path(), {"sweep", "e.yaml", "--out", "first"});
  REQUIRE(eventually([&] { return outside.vpp() == 6; }));
  for (const Arguments& second : {Arguments{"sweep", "e.yaml"}, Arguments{"sweep", "e.yaml", "--out", "runs/a/b/"}}) {
    CHECK_THAT(lab.run(second).err, mentions("another twistbench") && !mentions("--resume"));
    CHECK(!fs::exists(lab / "runs"));
  }
  CHECK(outside.vpp() == 6);
}

TEST_CASE("the calibration in use is always named, and fitted.yaml keeps it") {
  const Lab lab;
  const std::string yaml = paper_cell() + quick_sweep("4, 6, 9", "waveplate: {zero_error_deg: 4, retardance_deg: 84}") +
                           "analysis: {fit: [thickness_um]}\n";
  for (const char* name : {"s1.yaml", "s2.yaml"}) lab.write(name, yaml);
  lab.succeed({"calibrate", "s1.yaml", "--simulate"});
  CHECK_THAT(lab.succeed({"check", "s1.yaml", "--simulate"}).err, mentions("Using the calibration in s1.calibration"));
  CHECK_THAT(lab.succeed({"check", "s2.yaml", "--simulate"}).err,
             mentions("No calibration") && mentions("bench.calibration: s1.calibration"));
  CHECK_THAT(lab.succeed({"sweep", "s2.yaml", "--simulate", "--out", "two"}).err, mentions("No calibration"));
  CHECK(lab.json("two/results/summary.json", "/calibration") == "null");
  CHECK_THAT(text_of(lab / "two/results/report.html"), mentions("none was used"));

  lab.succeed({"sweep", "s1.yaml", "--simulate", "--out", "one"});
  CHECK_THAT(text_of(lab / "one/results/report.html"), mentions("s1.calibration"));
  lab.write("elsewhere/fitted.yaml", text_of(lab / "one/results/fitted.yaml"));
  fs::remove(lab / "s1.calibration.simulated.yaml");
  lab.succeed({"sweep", "elsewhere/fitted.yaml", "--simulate", "--out", "three"});
  CHECK_NEAR(lab.number("three/results/summary.json", "/calibration/retardance_deg"), 84, 0.2);
  CHECK(lab.number("three/results/summary.json", "/overlap_mean") > 0.9999);

  lab.succeed(analysis_into("old", true));
  CHECK_NEAR(lab.number("old/summary.json", "/calibration/retardance_deg"), 83.9759, 1e-9);
  CHECK_THAT(text_of(lab / "old/fitted.yaml"), mentions("retardance_deg: 83.9759"));
}

TEST_CASE("a simulated sample is described, and a low overlap never passes in silence") {
  const Lab lab;
  std::string yaml = lab.succeed({"init", "-"}).out;
  lab.write("e.yaml", yaml.replace(yaml.find("thickness_um: 35\n"), 16, "thickness_um: 12"));
  CHECK_THAT(lab.succeed({"sweep", "e.yaml", "--out", "run"}).err, mentions("simulated sample is 35.6 µm"));
  CHECK_THAT(lab.json("run/results/summary.json", "/warnings"), mentions("overlap is only") && mentions("35.6"));
}

TEST_CASE("a list that is spaced as if it had decimal commas opens with a warning") {
  const Lab lab;
  for (const auto& [list, warns] : {std::pair{"3,4, 6,5", true},
                                    {"3, 4,5, 6", true},
                                    {"3,4,6,5", false},
                                    {"3, 4, 6, 5", false},
                                    {"1,2,3, 4,5,6", false},
                                    {"2.5,3, 4", false}}) {
    CAPTURE(list);
    lab.write("e.yaml", paper_cell() + quick_sweep(list));
    CHECK((lab.succeed({"predict", "e.yaml"}).err.find("decimal commas") != std::string::npos) == warns);
  }
}

TEST_CASE("near-miss headings are read, and the ignored ones are listed") {
  const Lab lab;
  for (const char* table : {"Voltage (mVpp),Input state,S0 (mW),S1 (mW),S2 (mW),S3 (mW),S1 error "
                            "(mW),Temp\n3400,D,0.8,0.48,0,0.64,0.008,21\n",
                            "Vpp,Input polarization,S0 (mW),s1,s2,s3,sigma_s1,Temp\n3.4,D,0.8,0.6,0,0.8,0.01,21\n",
                            "Vpp,input,S0 [uW],s1,s2,s3,s1_err,Temp\n3.4,D,0.8,0.48,0,0.64,0.008,21\n",
                            "U_pp,pol in,s0,S1/S0,S2/S0,S3/S0,s1 std,Temp\n3.4,D,0.8,0.6,0,0.8,0.01,21\n"}) {
    CAPTURE(table);
    lab.write("t.csv", table);
    CHECK_THAT(lab.succeed({"analyze", "t.csv", "--out", "out"}).err, mentions("ignored: 'Temp'"));
    const Row row = read_csv(lab / "out/slices.csv").at(0);
    CHECK(row.text("input") == "D");
    for (const auto& [column, value] : {std::pair{"vpp", 3.4}, {"s1", 0.6}, {"s3", 0.8}, {"s1_err", 0.01}})
      CHECK_NEAR(row[column], value, 1e-9);
  }
  lab.write("t.csv", "vpp,S0 (mW),S1 (uW),S2 (uW),S3 (uW)\n3,1,0.6,0,0.8\n");
  CHECK_THAT(lab.run({"analyze", "t.csv", "--out", "out"}).err, mentions("another unit"));
}

}  // namespace twistbench::testing
