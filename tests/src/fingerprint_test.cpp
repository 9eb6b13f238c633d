#include "src/runs/fingerprint.hpp"

#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

TEST_CASE("a resumption may change where programs lie, its patience and its analysis, and nothing else") {
  const auto is_refused = [](const std::string& key, const char* before, const char* now, const char* simulated) {
    RunHeader stored;
    stored.fingerprint = {{key, before}, {"which devices are simulated", simulated}};
    RunHeader wanted = stored;
    wanted.fingerprint[key] = now;
    return change_of_measurement(stored, wanted).has_value();
  };
  for (const auto& [key, before, now] :
       {std::tuple{"bench.camera.command[0]", "/usr/bin/python", R"(C:\lab\python.exe)"},
        {"bench.camera.command[0]", "./grab", "tools/grab"},
        {"bench.camera.command[1]", "cam.py", "bridges/cam.py"},
        {"bench.dark.open_shutter[2]", "/home/lab/a.cfg", R"(D:\a.cfg)"},
        {"sweep.settle_timeout_s", "60", "600"},
        {"analysis.maps", "true", "false"},
        {"images.center_px[0]", "100", "103"}}) {
    CAPTURE(key, now);
    CHECK(!is_refused(key, before, now, "00000"));
  }
  for (const auto& [key, before, now] : {std::tuple{"bench.camera.command[3]", "1/100", "3/100"},
                                         {"bench.camera.command[2]", "--shutter=1/100", "--shutter=3/100"},
                                         {"bench.camera.command[2]", "low/gain.cfg", "high/gain.cfg"},
                                         {"bench.camera.command[1]", "/lab/cam.py", "/lab/other.py"},
                                         {"sweep.settle_s", "1", "2"}}) {
    CAPTURE(key, now);
    CHECK(is_refused(key, before, now, "00000"));
  }
  CHECK(is_refused("images.center_px[0]", "100", "103", "11111"));
  RunHeader real;
  RunHeader practice;
  real.fingerprint[kSimulatedDevicesKey] = "00000";
  practice.fingerprint[kSimulatedDevicesKey] = "10001";
  CHECK(change_of_measurement(real, practice) == "the simulated devices were none, and are now [generator, camera]");
}

TEST_CASE("a resumption that switches the maps off writes none, and keeps the earlier experiment file") {
  const Lab lab;
  const std::string first = paper_cell() + quick_sweep("4, 6", "camera: {size_px: [64, 64]}");
  lab.sweep(first);
  fs::remove(lab / "run/visits/0000002.json");
  lab.write("sweep.yaml", first + "analysis: {maps: false}");
  lab.succeed({"sweep", "sweep.yaml", "--simulate", "--out", "run", "--resume"});
  CHECK(read_csv(lab / "run/results/slices.csv").size() == 32);
  CHECK(!fs::exists(lab / "run/results/maps"));
  CHECK(text_of(lab / "run/set-aside/2/experiment.yaml") == first);
}

}  // namespace twistbench::testing
