// Tables of Stokes vectors and of powers, as instruments and people write them.
#include <fmt/core.h>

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

}  // namespace twistbench::testing
