
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

TEST_CASE("solve prints every twist with every voltage") {
  const Lab lab;
  const std::string out = lab.succeed({"solve", "--twist", "-45,0", "--vrms", "0.96,1.2"}).out;
  CHECK(out ==
        "twist_deg,vrms,threshold_vrms,max_tilt_deg,beta\n-45,0.96,0.983177683712,0,\n-45,1.2,0.983177683712,31."
        "2088873822,-0.174183604508\n"
        "0,0.96,0.966201963251,0,\n0,1.2,0.966201963251,31.4637963209,0\n");
  const Table flat = parse_csv(
      lab.succeed({"solve", "--twist", "90", "--vrms", "0", "--profile", "--layers", "7", "--thickness", "10"}).out);
  REQUIRE(flat.size() == 8);
  CHECK_NEAR(flat[7]["retardance_rad"], 2 * kPi * 0.151 * 10 / 0.632, 1e-9);
  const Outcome genetic = lab.succeed(
      {"solve", "--twist", "45", "--vrms", "1.2", "--method", "ga", "--seed", "3", "--ga", "population=60"});
  CHECK_NEAR(parse_csv(genetic.out)[0]["max_tilt_deg"], 31.2088873822, 1e-4);
  CHECK_THAT(genetic.err, mentions("passes") && mentions("costs"));
  for (const char* method : {"direct", "ga"}) {
    const std::string coarse =
        lab.succeed({"solve", "--twist", "90", "--vrms", "2", "--profile", "--layers", "3", "--method", method}).out;
    CHECK_NEAR(parse_csv(coarse).back()["retardance_rad"], 18.4606, 1e-4);
  }
}

TEST_CASE("bad arguments get status 2, and every command has help with an example") {
  const Lab lab;
  for (const std::vector<std::string>& arguments : std::vector<std::vector<std::string>>{
           {},
           {"measure"},
           {"solve", "--twist", "45"},
           {"solve", "--twist", "45", "--vrms", "nan"},
           {"solve", "--twist", "45", "--vrms", ""},
           {"solve", "--twist", "45", "--vrms", "2", "--method", "ga", "--pretilt", "1"},
           {"predict", "absent.yaml"},
           {"analyze", "absent", "--out", "x"}}) {
    const Outcome outcome = lab.run(arguments);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
  }
  for (const char* command : {"sweep", "analyze", "predict", "solve", "simulate", "check", "calibrate", "reproduce",
                              "live", "compare", "init", "simulated-frame", "simulated-shutter"}) {
    CHECK_THAT(lab.succeed({command, "--help"}).out, mentions(std::string("Example:\n  twistbench ") + command));
  }
  CHECK_THAT(lab.succeed({"--version"}).out, mentions("twistbench 0."));
}

TEST_CASE("an experiment file can choose the genetic algorithm, or a material file") {
  const Lab lab;
  const std::string yaml =
      "light: {wavelength_nm: 632}\nsweep: {vpp: [6]}\ncell: {thickness_um: 35, twist_deg: 80, material: ";
  const Table direct = lab.predict(yaml + "6CHBT}");
  CHECK(largest_difference(lab.predict(yaml + "6CHBT}\nanalysis: {method: ga}"), direct) < 1e-4);
  CHECK_THROWS_WITH(lab.predict(yaml + "6CHBT}\nanalysis: {method: ga, ga: {population: 4, generations: 1}}"),
                    mentions("did not converge"));
  lab.write(
      "mine.yaml",
      "{k1_pn: 6.7, k2_pn: 3.4, k3_pn: 10.6, eps_parallel: 12, eps_perpendicular: 4, n_o: 1.52, n_e: [1.671, 0, 0]}");
  CHECK(largest_difference(lab.sweep(yaml + "mine.yaml}"), direct) < 0.01);
  fs::remove(lab / "mine.yaml");
  lab.succeed({"analyze", "run", "--out", "again"});
}

TEST_CASE("reproduce finds the paper's numbers, and says where it does not") {
  const Lab lab;
  const std::string table = lab.succeed({"reproduce", "--out", "paper"}).out;
  const auto ours = [&](const std::string& quantity) {
    return std::stod(table.substr(table.find('|', table.find('|', table.find(quantity)) + 1) + 1));
  };
  for (const std::string twist : {"0°", "22.5°", "45°", "67.5°", "90°"}) {
    CHECK(ours("β at " + twist) >= 0.998);
    CHECK_NEAR(ours("1.2 V and " + twist), 30.9, 0.7);
  }
  for (const std::string volts : {"3", "8", "11.31"}) CHECK(ours("Twist-scaling overlap at " + volts) > 0.99);
  CHECK_THAT(table, mentions("1.262 V, 35.7° | differs | there all five lie within 0.0"));
  CHECK_THAT(table, mentions("| Fig. 6 | twist_scaling.svg |") && mentions("\"Agrees\" means"));
  CHECK(std::distance(fs::directory_iterator(lab / "paper"), {}) == 18);
}

}  // namespace twistbench::testing
