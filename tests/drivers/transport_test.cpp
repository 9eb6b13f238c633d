#include "drivers/transport/transport.hpp"

#include "drivers/errors.hpp"
#include "simulators/platform/ports.hpp"
#include "src/experiment/dialects.hpp"
#include "src/platform/installation.hpp"
#include "support/rig.hpp"

namespace twistbench::testing {

TEST_CASE("an address without a port gets the first usual one that answers") {
  CHECK(load_dialect(data_folder() / "dialects/rigol-dg-pro.yaml").tcp_ports == std::vector{5555, 5025});
  Rig rig("bench: {generator: {model: rigol-dg-pro}}");
  const int served = Address::parse(rig.bench.simulation()->addresses().at("generator")).port;
  const simulated::Listener closed = simulated::listen_on_loopback();
  simulated::close_port(closed.port);
  const Address host = Address::parse("tcp://127.0.0.1");

  const auto wire = make_transport(host, {}, {closed.number, served});
  wire->open(Deadline(20));
  wire->write("*IDN?\n", Deadline(20));
  CHECK_THAT(wire->read_some(Deadline(20)), mentions("DG822 Pro"));
  CHECK_THROWS_AS(make_transport(host, {}, {closed.number})->open(Deadline(5)), TransientError);
  CHECK_THROWS_WITH(make_transport(host, {}), mentions("needs a port"));
}

}  // namespace twistbench::testing
