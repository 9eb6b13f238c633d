#include "src/devices/user_command.hpp"

#include "src/bench/instrument_claim.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

TEST_CASE("a bridged instrument is locked under any spelling of its command, for its role alone") {
  const Lab lab;
  for (const char* name : {"bench.py", "other/bench.py", "plain"}) lab.write(name, "");
  const std::string script = (lab / "bench.py").string();
  const auto claim = [](const char* role, std::vector<std::string> command) {
    return claim_instrument(role, {.model = "bridge", .address = "", .command = std::move(command)});
  };
  const auto held = claim("generator", {"python3", script, "GPIB0::10"});
  for (const std::vector<std::string>& command : std::vector<std::vector<std::string>>{
           {"/usr/bin/python3", "-u", script, "GPIB0::10"},
           {"conda", "run", "-n", "lab", "python", (lab / "other/../bench.py").string(), "GPIB0::10"},
           {script, "GPIB0::10"}}) {
    CHECK_THROWS_WITH(claim("generator", command), mentions("another twistbench"));
  }
  CHECK(claim("camera", {"python3", script, "GPIB0::10"}));
  CHECK(claim("generator", {"python3", script, "GPIB0::11"}));
  CHECK(claim("generator", {"python3", (lab / "other/bench.py").string(), "GPIB0::10"}));

  const std::string plain = (lab / "plain").string();
  CHECK(command_identity({"/usr/bin/env", "python3.11", "-B", plain}) == command_identity({plain}));
  CHECK(command_identity({"python", "-m", "lab.camera"}) == command_identity({"/opt/python3", "-m", "lab.camera"}));
}

}  // namespace twistbench::testing
