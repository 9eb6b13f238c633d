// Tables of Stokes vectors and of powers, as instruments and people write them.
#include <fmt/core.h>

#include "src/experiment/experiment.hpp"
#include "src/import/power_csv.hpp"
#include "src/import/stokes_csv.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

void check_first_vector(const VectorTable& table, const Stokes& expected) {
  for (int k = 0; k < 3; ++k) CHECK_NEAR(table.points.at(0).slices.at(0).s[k], expected[k], 1e-9);
}

}  // namespace

TEST_CASE("a column of the degree of polarization shortens unit vectors, and no others") {
  for (const char* text : {"vpp,s1,s2,s3,DOP [%]\n1,0.6,0,-0.8,50", "vpp,s1,s2,s3,dop\n1,0.6,0,-0.8,0.5",
                           "vpp,s1,s2,s3,DOP\n1,0.6,0,-0.8,50", "vpp,s1,s2,s3,dop\n1,0.3,0,-0.4,0.5",
                           "vpp,S0 (mW),s1,s2,s3,Degree of polarization (%)\n1,0.98,0.6,0,-0.8,50",
                           "vpp,S0 (mW),s1,s2,s3,DOP [%]\n1,2,0.6,0,-0.8,50",
                           "time,Stokes 1,Stokes 2,Stokes 3,DOP [%]\n0,0.6,0,-0.8,49\n1,0.6,0,-0.8,51"}) {
    CAPTURE(text);
    const VectorTable table = parse_stokes_csv(text, "t.csv", {});
    check_first_vector(table, {0.3, 0, -0.4});
    CHECK(table.findings.empty());
  }
  const VectorTable odd = parse_stokes_csv("vpp,s1,s2,s3,dop\n1,0.8,0,0,0.5", "t.csv", {});
  check_first_vector(odd, {0.8, 0, 0});
  CHECK(odd.findings.at(0).code == "dop_contradicted");
}

TEST_CASE("a column of the degree of polarization has one unit, and no gap in it passes for 1") {
  const auto read = [](const char* heading, std::initializer_list<const char*> cells) {
    std::string text = fmt::format("{},s1,s2,s3,DOP,Power [W]\n", heading);
    for (const char* cell : cells) text += fmt::format("1,1,0,0,{}\n", cell);
    return parse_stokes_csv(text, "t.csv", {});
  };
  const auto length_of = [](const VectorTable& table, int point) { return table.points.at(point).slices.at(0).s[0]; };
  CHECK(length_of(read("vpp", {"80%", "0.5 %"}), 1) == Approx(0.005));
  CHECK(length_of(read("vpp", {"80", "60", "1.0"}), 2) == Approx(0.01));
  CHECK(read("vpp", {"80", "1.0", "0.5"}).findings.at(0).code == "dop_contradicted");
  CHECK(read("vpp", {"0.5", "n/a", "0.5"}).findings.at(0).code == "dop_missing");
  CHECK_THAT(join(read("vpp", {"", ""}).origin.notes), mentions("holds no number"));

  const VectorTable series = read("time", {"80,1", ",1", "250,0.001", "80,1"});
  CHECK(length_of(series, 0) == Approx(0.8));
  REQUIRE(series.findings.size() == 1);
  CHECK(series.findings[0].code == "rows_left_out");
}

TEST_CASE("an export's rows without light or without numbers are left out, and counted") {
  for (const auto& [heading, dark, lit] : {std::tuple{"s1,s2,s3,Power [W]", "-1,0,0,1.2e-8", "0.6,0,0.8,2e-6"},
                                           {"s1,s2,s3,Power[dBm]", "9,0,0,-52", "0.6,0,0.8,-30"},
                                           {"S0 [mW],S1 [mW],S2 [mW],S3 [mW]", "0,0.01,0,0", "2,1.2,0,1.6"},
                                           {"s1,s2,s3", "0,0,0", "0.6,0,0.8"}}) {
    CAPTURE(heading);
    const VectorTable table = parse_stokes_csv(
        fmt::format("Time [s],{0}\n0,{1}\n1,NaN,NaN,NaN\n2,{2}\n3,,,\n4,{2}\n5,n/a,n/a,n/a\n", heading, dark, lit),
        "t.csv", {});
    check_first_vector(table, {0.6, 0, 0.8});
    REQUIRE(table.findings.size() == 1);
    CHECK(std::get<double>(table.findings[0].values.at("dark")) == 1);
    CHECK(std::get<double>(table.findings[0].values.at("blank")) == 3);
  }
  CHECK_THROWS_WITH(parse_stokes_csv("time,s1,s2,s3,power\n0,1,0,0,1\n1,9,0,0,1", "t.csv", {}),
                    mentions("t.csv:3: s1"));
  CHECK_THROWS_WITH(parse_stokes_csv("time,s1,s2,s3,power\n0,1,0,0,0", "t.csv", {}), mentions("none of its rows"));
}

TEST_CASE("an empty column of powers is left out where the others suffice") {
  const auto read = [](const char* text) { return parse_power_csv(text, "t.csv", {}).value(); };
  const PowerTable table = read("vpp,H,V,D,A,R,L\n1,8,2,5,,9,\n2,2,8,5,,1,\n");
  CHECK(table.settings.size() == 4);
  CHECK(table.points.at(1).slices.at(0) == std::vector<double>{2, 8, 5, 1});
  CHECK_THROWS_WITH(read("vpp,H,V,D\n1,8,,5\n"), mentions("t.csv:2: V"));
  CHECK_THROWS_WITH(read("H,V,D,A,R,L\n8,2,5,5,,\n"), mentions("cannot stand in"));
  CHECK_THROWS_WITH(read("vpp,H,V,D,A,R\n1,8,2,5,,9\n2,8,2,5,5,9\n"), mentions("t.csv:2: A"));
}

TEST_CASE("a Markdown fence, full-width digits and no-break spaces change nothing") {
  for (const char* text : {"```csv\nvpp,s1,s2,s3\n1.5,0.6,-0.8,0\n```\n", "vpp,s1,s2,s3\n１．５,０.６,－０.８,０"})
    check_first_vector(parse_stokes_csv(text, "t.csv", {}), {0.6, -0.8, 0});
  CHECK(parse_power_csv("~~~\nH,V,D,R\n８,２,５,９\n1,9,5,5\n~~~", "t.csv", {}).value().points.at(0).slices.at(0)[0] ==
        8);
  CHECK_THROWS_WITH(parse_stokes_csv("```\nvpp,s1,s2,s3\n1,x,0,0\n```", "t.csv", {}), mentions("t.csv:3"));

  const Experiment experiment = parse_experiment(
      "```yaml\ncell:\u00A0\n\u00A0\u00A0thickness_um:\u00A0３５\u00A0µm\u00A0# "
      "thick\nsweep:\u00A0{vpp:\u00A0[１,\u00A0２.５]}\n"
      "images:\n\u00A0\u00A0dark: my\u00A0dark１.tif\n  pattern: 'a:\u00A0{state}.tif'\n```\n",
      "e.yaml");
  CHECK(experiment.cell.thickness_um == 35);
  CHECK(experiment.sweep.voltages.at(1).vpp.volts == 2.5);
  CHECK(experiment.images.dark_files == "my\u00A0dark１.tif");
  CHECK(experiment.images.pattern == "a:\u00A0{state}.tif");
}

TEST_CASE("exports that no voltage tells apart keep their names, in the order of their numbers") {
  const Lab lab;
  const std::vector<std::string> names{"B_-10", "B_-2.5", "B_0", "B_0.25", "B_0.5", "B_200", "B_1000"};
  for (std::size_t i = 0; i < names.size(); ++i)
    lab.write("in/" + names[i] + ".csv", fmt::format("time,s1,s2,s3\n0,0.{},0,0.5", i));
  CHECK_THAT(lab.succeed({"analyze", "in", "--out", "out"}).out, mentions("B_0.25"));
  const Table rows = read_csv(lab / "out/slices.csv");
  REQUIRE(rows.size() == names.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    CHECK(rows[i].text("name") == names[i]);
    CHECK_NEAR(rows[i]["s1"], 0.1 * static_cast<double>(i), 1e-9);
  }
  CHECK(lab.json("out/summary.json", "/points/6/name") == "\"B_1000\"");
}

}  // namespace twistbench::testing
