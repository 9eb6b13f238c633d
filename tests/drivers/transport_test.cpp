#include "drivers/transport/transport.hpp"

#include "drivers/errors.hpp"
#include "drivers/transport/prologix.hpp"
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

TEST_CASE("a serial port through VISA is refused for the bench, and not for an analysis") {
  const Lab lab;
  lab.write("t.csv", "vpp,s1,s2,s3\n1,1,0,0\n");
  for (const std::string resource : {"ASRL3::INSTR", "asrl/dev/ttyUSB0::INSTR", "COM12"}) {
    lab.write(
        "experiment.yaml",
        "bench:\n  camera: {address: simulated}\n  generator: {model: keysight-33120a, max_vpp: 5, address: 'visa://" +
            resource + "'}");
    const Outcome outcome = lab.run({"check", "experiment.yaml"});
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, mentions("experiment.yaml:3") && mentions("use serial://"));
    CHECK(lab.run({"analyze", "t.csv", "--out", "out"}).status == 0);
  }
}

TEST_CASE("a Prologix adapter listens for as long as the timeout says") {
  // The instrument answers only once the adapter has given up on it twice.
  struct SlowBus : Transport {
    void open(const Deadline& /*deadline*/) override {}
    void close() override {}
    bool is_open() const override { return true; }
    void write(std::string_view bytes, const Deadline& /*deadline*/) override {
      sent += bytes;
      reads += bytes == "++read eoi\n" ? 1 : 0;
    }
    std::string read_some(const Deadline& deadline) override {
      if (reads < 3) RealClock().sleep(deadline.remaining());
      return reads < 3 ? "" : "5\n";
    }
    std::string sent;
    int reads = 0;
  };
  const auto bus = std::make_shared<SlowBus>();
  const auto wire = make_prologix_transport(bus, 10);
  wire->open(Deadline(20));
  CHECK_THAT(bus->sent, mentions("++read_tmo_ms 3000\n"));
  wire->open(Deadline(0.05));
  wire->write("VOLT 5\n", Deadline(1));
  CHECK(wire->read_some(Deadline(0.3)).empty());
  CHECK(bus->reads == 0);
  wire->write("VOLT?\n", Deadline(1));
  CHECK(wire->read_some(Deadline(60)) == "5\n");
}

}  // namespace twistbench::testing
