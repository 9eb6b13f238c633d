#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/generator/jds6600.hpp"
#include "drivers/generator/scpi_generator.hpp"
#include "drivers/rotator/elliptec.hpp"
#include "drivers/rotator/kinesis.hpp"
#include "drivers/transport/serial_ports.hpp"
#include "src/experiment/dialects.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

// The bytes here are those that makers' manuals and public logs show. No simulator is involved.
namespace twistbench::testing {
namespace {

using namespace std::string_literals;

// Each request gets its next reply, and the last one from then on. Requests that are not listed are an error.
class ScriptedWire : public Transport {
 public:
  using Script = std::map<std::string, std::deque<std::string>>;
  explicit ScriptedWire(Script script) : script_(std::move(script)) {}

  void open(const Deadline& /*deadline*/) override { open_ = true; }
  void close() override { open_ = false; }
  bool is_open() const override { return open_; }
  std::string read_some(const Deadline& /*deadline*/) override { return std::exchange(pending_, ""); }
  void write(std::string_view bytes, const Deadline& /*deadline*/) override {
    sent.emplace_back(bytes);
    INFO("request " << escape_bytes(bytes));
    REQUIRE(script_.contains(sent.back()));
    std::deque<std::string>& replies = script_[sent.back()];
    if (replies.empty()) return;
    pending_ += replies.front();
    if (replies.size() > 1) replies.pop_front();
  }

  void check_all_used() const {
    for (const auto& entry : script_) {
      INFO("request " << escape_bytes(entry.first));
      CHECK(std::ranges::count(sent, entry.first) > 0);
    }
  }
  std::ptrdiff_t first(const std::string& request) const { return std::ranges::find(sent, request) - sent.begin(); }

  std::vector<std::string> sent;

 private:
  Script script_;
  std::string pending_;
  bool open_ = false;
};

DriverContext context() {
  static VirtualClock clock;
  return {"device", &clock, {}, 0.001, 3};
}

struct ScpiExchange {
  std::string model;
  std::string identity;
  // Output off, load, sine, offset, frequency, 0.1 Vpp, 2.5 Vpp, output on; then any others.
  std::vector<std::string> commands;
  // A reply that depends on the amplitude or the output is listed once for each time that it is asked.
  ScriptedWire::Script queries;
  // For each mode: the command that switches it off, its query, and the reply.
  std::vector<std::array<std::string, 3>> modes{};

  std::shared_ptr<ScriptedWire> wire() const {
    ScriptedWire::Script script{{"*IDN?\n", {identity + "\n"}}};
    for (const std::string& command : commands) script[command + "\n"];
    for (const auto& [query, answers] : queries) {
      for (const std::string& answer : answers) script[query + "\n"].push_back(answer + "\n");
    }
    for (const auto& [off, query, reply] : modes) {
      script[off + "\n"];
      script[query + "\n"] = {reply + "\n"};
    }
    return std::make_shared<ScriptedWire>(script);
  }
};

std::deque<std::string> replies(std::initializer_list<std::pair<int, std::string>> runs) {
  std::deque<std::string> all;
  for (const auto& [count, reply] : runs) all.insert(all.end(), count, reply);
  return all;
}

using Modes = std::vector<std::array<std::string, 3>>;

Modes switches(const std::string& prefix, const std::vector<std::string>& headers, const std::string& reply,
               Modes others = {}) {
  for (const std::string& header : headers)
    others.push_back({fmt::format("{}{}:STAT OFF", prefix, header), fmt::format("{}{}:STAT?", prefix, header), reply});
  return others;
}

std::vector<ScpiExchange> scpi_exchanges() {
  const std::string coupling = "COUP TRACE,OFF,FCOUP,OFF,PCOUP,OFF,ACOUP,OFF";
  const std::string siglent_wave = "C1:BSWV WVTP,SINE,FRQ,4000HZ,PERI,0.00025S,MAX_OUTPUT_AMP,20V,AMP,";
  const std::string siglent_rest = "V,AMPVRMS,0.707Vrms,OFST,0V,HLEV,1V,LLEV,-1V,PHSE,0";
  return {
      {"keysight-33500",
       "Agilent Technologies,33522B,MY57800256,3.05-1.19-2.00-52-00",
       {"OUTP 0", "OUTP1:LOAD INF", "FUNC SIN", "VOLT:OFFS 0", "FREQ 4000", "VOLT 0.1", "VOLT 2.5", "OUTP 1",
        "VOLT:UNIT VPP", "*CLS"},
       {{"OUTP?", replies({{4, "0"}, {2, "1"}, {1, "0"}})},
        {"OUTP1:LOAD?", {"+9.900000000000000E+37"}},
        {"VOLT:UNIT?", {"VPP"}},
        {"VOLT:OFFS?", {"+0.000000000000000E+00"}},
        {"FUNC?", {"SIN"}},
        {"FREQ?", {"+4.000000000000000E+03"}},
        {"VOLT?", replies({{3, "+1.000000000000000E-01"}, {1, "+2.500000000000000E+00"}})},
        {"SYST:ERR?", {"+0,\"No error\""}}},
       switches("SOUR",
                {"1:AM", "1:FM", "1:PM", "1:PWM", "1:FSK", "1:BPSK", "1:SUM", "1:BURS", "1:SWE", "1:FREQ:COUP",
                 "1:VOLT:COUP", "2:FREQ:COUP", "2:VOLT:COUP"},
                "0",
                {{"SOUR1:COMB:FEED NONE", "SOUR1:COMB:FEED?", "NONE"},
                 {"SOUR1:TRAC OFF", "SOUR1:TRAC?", "OFF"},
                 {"SOUR2:TRAC OFF", "SOUR2:TRAC?", "OFF"},
                 {"SOUR1:FREQ:MODE CW", "SOUR1:FREQ:MODE?", "CW"}})},
      {"keysight-33220a",
       "Agilent Technologies,33220A,MY44021876,2.02-2.02-22-2",
       {"OUTP 0", "OUTP:LOAD INF", "FUNC SIN", "VOLT:OFFS 0", "FREQ 4000", "VOLT 0.1", "VOLT 2.5", "OUTP 1",
        "VOLT:UNIT VPP", "*CLS"},
       {{"OUTP?", replies({{4, "0"}, {2, "1"}, {1, "0"}})},
        {"OUTP:LOAD?", {"9.9E37"}},
        {"VOLT:UNIT?", {"VPP"}},
        {"VOLT:OFFS?", {"+0.0E+00"}},
        {"FUNC?", {"SIN"}},
        {"FREQ?", {"+4.0E+03"}},
        {"VOLT?", replies({{3, "+1.0E-01"}, {1, "+2.5E+00"}})},
        {"SYST:ERR?", {"+0,\"No error\""}}},
       switches("", {"AM", "FM", "PM", "PWM", "FSK", "BURS", "SWE"}, "0")},
      {"keysight-33120a",
       "HEWLETT-PACKARD,33120A,0,7.0-5.0-1.0\r",
       {"VOLT:OFFS 0", "OUTP:LOAD INF", "VOLT:UNIT VPP", "FUNC:SHAP SIN", "FREQ 4000", "VOLT 0.1", "VOLT 2.5",
        "VOLT 2.5", "SYST:REM", "*CLS"},
       {{"OUTP:LOAD?", {"+9.90000E+37\r"}},
        {"VOLT:UNIT?", {"VPP\r"}},
        {"VOLT:OFFS?", {"+0.000000E+00\r"}},
        {"FUNC:SHAP?", {"SIN\r"}},
        {"FREQ?", {"4.000000000000E+03\r"}},
        {"VOLT?", replies({{4, "+1.000000E-01\r"}, {2, "+2.500000E+00\r"}, {1, "+1.000000E-01\r"}})},
        {"SYST:ERR?", {"+0,\"No error\"\r"}}},
       switches("", {"AM", "FM", "FSK", "BM", "SWE"}, "0\r")},
      {"rigol-dg",
       "Rigol Technologies,DG1062Z,DG1ZA195006397,03.01.12",
       {":OUTP1 OFF", ":OUTP1:IMP INF", ":SOUR1:FUNC SIN", ":SOUR1:VOLT:OFFS 0", ":SOUR1:FREQ 4000", ":SOUR1:VOLT 0.1",
        ":SOUR1:VOLT 2.5", ":OUTP1 ON", ":SOUR1:VOLT:UNIT VPP", "*CLS"},
       {{":OUTP1?", replies({{4, "OFF"}, {2, "ON"}, {1, "OFF"}})},
        {":OUTP1:IMP?", {"9.900000E+37", "INFINITY", "INFinity"}},
        {":SOUR1:VOLT:UNIT?", {"VPP"}},
        {":SOUR1:VOLT:OFFS?", {"0.000000E+00"}},
        {":SOUR1:FUNC?", {"SIN"}},
        {":SOUR1:FREQ?", {"4.000000E+03"}},
        {":SOUR1:VOLT?", replies({{3, "1.000000E-01"}, {1, "2.500000E+00"}})},
        {":SYST:ERR?", {"0,\"No error\""}}},
       switches(":",
                {"SOUR1:MOD", "SOUR1:BURS", "SOUR1:SWE", "SOUR1:HARM", "SOUR1:SUM", "COUP1:AMPL", "COUP1:FREQ",
                 "COUP1:PHAS", "COUP:AMPL", "COUP:FREQ", "COUP:PHAS"},
                "OFF",
                {{":SOUR1:TRACK OFF", ":SOUR1:TRACK?", "OFF"},
                 {":SOUR2:TRACK OFF", ":SOUR2:TRACK?", "OFF"},
                 {":OUTP1:NOIS OFF", ":OUTP1:NOIS?", "OFF"}})},
      {"siglent-sdg",
       "Siglent Technologies,SDG2042X,SDG2XCA4162310,2.01.01.35R3B2",
       {"C1:OUTP OFF", "C1:OUTP LOAD,HZ", "C1:BSWV WVTP,SINE", "C1:BSWV OFST,0", "C1:BSWV FRQ,4000", "C1:BSWV AMP,0.1",
        "C1:BSWV AMP,2.5", "C1:OUTP ON"},
       {{"C1:OUTP?", replies({{9, "C1:OUTP OFF,LOAD,HZ,PLRT,NOR"},
                              {3, "C1:OUTP ON,LOAD,HZ,POWERON_STATE,0,PLRT,NOR"},
                              {1, ">>C1:OUTP OFF,LOAD,HZ,PLRT,NOR"}})},
        {"C1:BSWV?", replies({{13, siglent_wave + "0.1" + siglent_rest}, {1, siglent_wave + "2.5" + siglent_rest}})}},
       {{"C1:CMBN OFF", "C1:CMBN?", "C1:CMBN OFF"},
        {"C1:HARM HARMSTATE,OFF", "C1:HARM?", "C1:HARM ,HARMSTATE,OFF"},
        {"C1:MDWV STATE,OFF", "C1:MDWV?", "C1:MDWV STATE,OFF"},
        {"C1:SWWV STATE,OFF", "C1:SWWV?", "C1:SWWV STATE,OFF"},
        {"C1:BTWV STATE,OFF", "C1:BTWV?", "C1:BTWV STATE,OFF"},
        {"C1:NOISE_ADD STATE,OFF", "C1:NOISE_ADD?", "C1:NOISE_ADD STATE,OFF,RATIO,100"},
        {"COUP TRACE,OFF", "COUP?", coupling},
        {"COUP FCOUP,OFF", "COUP?", coupling},
        {"COUP PCOUP,OFF", "COUP?", coupling},
        {"COUP ACOUP,OFF", "COUP?", coupling}}},
      {"tektronix-afg",
       "TEKTRONIX,AFG3021C,C010001,SCPI:99.0 FV:3.2.3",
       {"OUTP1:STAT OFF", "OUTP1:IMP INF", "SOUR1:FUNC:SHAP SIN", "SOUR1:VOLT:OFFS 0", "SOUR1:FREQ:FIX 4000",
        "SOUR1:VOLT:AMPL 0.1VPP", "SOUR1:VOLT:AMPL 2.5VPP", "OUTP1:STAT ON", "SOUR1:VOLT:UNIT VPP", "*CLS"},
       {{"OUTP1:STAT?", replies({{4, "0"}, {2, "1"}, {1, "0"}})},
        {"OUTP1:IMP?", {"99.0E36"}},
        {"SOUR1:VOLT:UNIT?", {"VPP"}},
        {"SOUR1:VOLT:OFFS?", {"0.0E0"}},
        {"SOUR1:FUNC:SHAP?", {"SIN"}},
        {"SOUR1:FREQ:FIX?", {"4.0E3"}},
        {"SOUR1:VOLT:AMPL?", replies({{3, "100.0E-3"}, {1, "2.5E0"}})},
        {"SYST:ERR?", {"0,\"No error\""}}},
       switches(
           "SOUR",
           {"1:AM", "1:FM", "1:PM", "1:PWM", "1:FSK", "1:ASK", "1:PSK", "1:BURS", "1:FREQ:CONC", "1:VOLT:CONC",
            "2:FREQ:CONC", "2:VOLT:CONC"},
           "0",
           {{"SOUR1:COMB:FEED \"\"", "SOUR1:COMB:FEED?", "\"\""}, {"SOUR1:FREQ:MODE CW", "SOUR1:FREQ:MODE?", "CW"}})}};
}

void drive_once(FunctionGenerator& generator) {
  generator.identify();
  generator.prepare({WaveShape::kSine, 4000});
  generator.drive(2.5);
  const GeneratorReading reading = generator.confirm();
  CHECK(reading.live);
  CHECK(reading.vpp == 2.5);
  CHECK(reading.frequency_hz == 4000);
  generator.switch_off();
}

}  // namespace

TEST_CASE("each SCPI dialect sends its documented bytes, in a safe order") {
  for (const ScpiExchange& exchange : scpi_exchanges()) {
    CAPTURE(exchange.model);
    const auto wire = exchange.wire();
    ScpiGenerator generator(wire, load_dialects({}), {"auto", 1, exchange.model == "keysight-33120a"}, context());
    drive_once(generator);
    wire->check_all_used();
    // A Siglent needs its sine early, and so the load is only held to come before the offset.
    for (const auto& [earlier, later] : {std::pair{0, 1}, {0, 2}, {1, 3}, {2, 3}, {3, 4}, {4, 6}, {5, 6}, {6, 7}})
      CHECK(wire->first(exchange.commands[earlier] + "\n") <= wire->first(exchange.commands[later] + "\n"));
    for (const auto& [off, query, reply] : exchange.modes)
      CHECK(wire->first(query + "\n") < wire->first(exchange.commands[4] + "\n"));
  }
}

TEST_CASE("a square wave's duty cycle is read back, where the generator can report it") {
  ScpiExchange exchange = scpi_exchanges()[0];
  exchange.commands.insert(exchange.commands.end(), {"FUNC SQU", "FUNC:SQU:DCYC 50", "FUNC:SQU:DCYC?"});
  exchange.queries["FUNC?"] = {"SQU"};
  const auto prepare = [&] {
    ScpiGenerator generator(exchange.wire(), load_dialects({}), {"auto"}, context());
    generator.identify();
    generator.prepare({WaveShape::kSquare, 4000});
  };
  CHECK_NOTHROW(prepare());
  exchange.queries["FUNC:SQU:DCYC?"] = {"+8.0E+01"};
  CHECK_THROWS_WITH(prepare(), mentions("duty cycle"));
}

TEST_CASE("no amplitude is sent to a generator that has just restarted at 50 ohm") {
  ScpiExchange exchange = scpi_exchanges()[0];
  exchange.queries["OUTP1:LOAD?"] = replies({{3, "9.9E37"}, {1, "50"}});
  const auto wire = exchange.wire();
  ScpiGenerator generator(wire, load_dialects({}), {"auto"}, context());
  CHECK_THROWS_WITH(drive_once(generator), mentions("setting the amplitude") && mentions("the load"));
  CHECK(std::ranges::count(wire->sent, "VOLT 2.5\n") == 0);
}

TEST_CASE("a load that only the panel can change is used once it is stated") {
  ScpiExchange exchange = scpi_exchanges()[5];
  exchange.identity = "TEKTRONIX,AFG1022,1643763,SCPI:99.0 FV:V1.2.3";
  exchange.commands.insert(exchange.commands.end(),
                           {"OUTP1:IMP 50", "SOUR1:VOLT:AMPL 0.05VPP", "SOUR1:VOLT:AMPL 1.25VPP"});
  exchange.queries["OUTP1:IMP?"] = {"+5.000000E+01"};
  exchange.queries["SOUR1:VOLT:AMPL?"] = replies({{3, "0.05"}, {1, "1.25"}});
  ScpiGenerator unstated(exchange.wire(), load_dialects({}), {"auto"}, context());
  CHECK_THROWS_WITH(drive_once(unstated), mentions("bench.generator.load"));
  ScpiGenerator stated(exchange.wire(), load_dialects({}), {"auto", 1, false, StatedLoad::kFiftyOhm}, context());
  drive_once(stated);
}

TEST_CASE("an ELL14 that only says that it is busy is asked until it is done") {
  const auto wire =
      std::make_shared<ScriptedWire>(ScriptedWire::Script{{"\r", {}},
                                                          {"0in", {"0IN0E1140050920201501016800023000\r\n"}},
                                                          {"0ma00004600", {"0GS09\r\n"}},
                                                          {"0gs", {"0GS09\r\n", "0GS00\r\n"}},
                                                          {"0gp", {"0PO00004600\r\n"}}});
  DriverContext patient = context();
  patient.timeout_s = 30;
  ElliptecRotator mount(wire, '0', patient);
  mount.identify();
  CHECK_NEAR(mount.move_to(kPi / 4), kPi / 4, 1e-9);
  CHECK(std::ranges::count(wire->sent, "0ma00004600") == 1);
}

TEST_CASE("the JDS6600 gets its documented bytes, and its other channel is left on") {
  const auto wire = std::make_shared<ScriptedWire>(
      ScriptedWire::Script{{":r00=0.\r\n", {":r00=60.\r\n"}},
                           {":r20=0.\r\n", replies({{6, ":r20=0,1.\r\n"}, {4, ":r20=1,1.\r\n"}, {1, ":r20=0,1\r\n"}})},
                           {":w32=0,0,0,0.\r\n", {":ok\r\n"}},
                           {":r32=0.\r\n", {}},
                           {":w33=0.\r\n", {":ok\r\n"}},
                           {":r33=0.\r\n", {":r33=16.\r\n"}},
                           {":w54=0,0,0,0,0.\r\n", {":ok\r\n"}},
                           {":r55=0.\r\n", {":r55=0,0,0,0,0.\r\n"}},
                           {":w20=0,1.\r\n", {":ok\r\n"}},
                           {":w20=1,1.\r\n", {":ok.\n"}},
                           {":w21=0.\r\n", {":ok\r\n"}},
                           {":r21=0.\r\n", {":r21=0.\r\n"}},
                           {":w23=400000,0.\r\n", {":ok\r\n"}},
                           {":r23=0.\r\n", {":r23=400000,0.\r\n"}},
                           {":w25=100.\r\n", {":ok\r\n"}},
                           {":w25=2500.\r\n", {":ok\r\n"}},
                           {":r25=0.\r\n", replies({{2, ":r25=100.\r\n"}, {1, ":r25=2500.\r\n"}})},
                           {":w27=1000.\r\n", {":ok\r\n"}},
                           {":r27=0.\r\n", {":r27=1000.\r\n"}}});
  Jds6600 generator(wire, 1, context());
  drive_once(generator);
  wire->check_all_used();
}

TEST_CASE("the ELL14 gets its documented bytes, through busy lines, button reports and an unwrapped position") {
  const auto wire = std::make_shared<ScriptedWire>(
      ScriptedWire::Script{{"\r", {}},
                           {"0in", {"0IN0E1140050920201501016800023000\r\n"}},
                           {"0ho0", {"0PO00000003\r\n"}},
                           {"0ma00004600", {"0GS02\r\n", "0GS09\r\n0BO00000000\r\n0PO00004601\r\n"}},
                           {"0gs", {"0GS02\r\n"}},
                           {"0gp", {"0POFFFE1601\r\n"}}});
  ElliptecRotator mount(wire, '0', context());
  CHECK_THAT(mount.identify(), mentions("ELL14, serial 11400509"));
  mount.home();
  CHECK_NEAR(degrees(mount.move_to(kPi / 4)), 45 + 1 / 398.22, 1e-6);
  wire->check_all_used();
}

TEST_CASE("the K10CR1 and KDC101 get their documented bytes") {
  for (const auto& [stage, counts] :
       {std::pair{kK10cr1, "\x00\xC0\x5D\x00"s}, {kKdc101WithPrm1z8, "\x70\x51\x01\x00"s}}) {
    std::string info = "\x06\x00\x54\x00\x81\x50\x01\x00\x00\x00"s + std::string(stage.controllers[0].name);
    info.resize(90);
    info[82] = 6;
    const std::string status = "\x2A\x04\x06\x00\x81\x50\x01\x00"s;
    ScriptedWire::Script script{
        {"\x18\x00\x00\x00\x50\x01"s, {}},
        {"\x05\x00\x00\x00\x50\x01"s, {info}},
        {"\x10\x02\x01\x01\x50\x01"s, {}},
        {"\x92\x04\x00\x00\x50\x01"s, {}},
        {"\x43\x04\x01\x00\x50\x01"s, {"\x44\x04\x01\x00\x01\x50"s}},
        {"\x29\x04\x01\x00\x50\x01"s, replies({{2, status + "\x00\x00\x00\x80"s}, {1, status + "\x00\x04\x00\x80"s}})},
        {"\x53\x04\x06\x00\xD0\x01\x01\x00"s + counts, {"\x64\x04\x0E\x00\x81\x50"s + std::string(14, '\0')}},
        {"\x11\x04\x01\x00\x50\x01"s, {"\x12\x04\x06\x00\x81\x50\x01\x00"s + counts}}};
    const std::string speed = "\x01\x00\x00\x00\x00\x00\xAC\x3A\x00\x00\x27\x7B\x5E\x04"s;
    const std::string homing = "\x01\x00\x02\x00\x01\x00\x27\x7B\x5E\x04\x55\x55\x08\x00"s;
    if (stage.is_built_in) {
      script.insert({{"\x13\x04\x0E\x00\xD0\x01"s + speed, {}},
                     {"\x14\x04\x01\x00\x50\x01"s, {"\x15\x04\x0E\x00\x81\x50"s + speed}},
                     {"\x40\x04\x0E\x00\xD0\x01"s + homing, {}},
                     {"\x41\x04\x01\x00\x50\x01"s, {"\x42\x04\x0E\x00\x81\x50"s + homing}}});
    }
    const auto wire = std::make_shared<ScriptedWire>(script);
    KinesisRotator mount(wire, stage, context());
    mount.identify();
    mount.home();
    CHECK_NEAR(degrees(mount.move_to(kPi / 4)), 45, 1e-3);
    wire->check_all_used();
    KinesisRotator mistaken(wire, stage.is_built_in ? kKdc101WithPrm1z8 : kK10cr1, context());
    CHECK_THROWS_WITH(mistaken.identify(), mentions("expected a"));
  }
}

TEST_CASE("a late reply is never the answer to a later question, even behind late identities") {
  // The first identity request after the timeout is answered late too, and so is the question after it.
  const auto wire = std::make_shared<ScriptedWire>(ScriptedWire::Script{
      {"id", {"ID\n", "", "late a\nID\n", "ID\n", "late b\nID\n", "ID\n"}}, {"a", {""}}, {"b", {""}}, {"c", {"c\n"}}});
  Dialogue dialogue(wire, {.identity_request = "id", .is_identity = [](std::string_view line) { return line == "ID"; }},
                    context());
  std::string questions = "abc";
  std::string answer;
  dialogue.exchange("asking", [&] {
    const std::string question = questions.substr(0, 1);
    questions.erase(0, 1);
    answer = dialogue.ask(question);
  });
  CHECK(answer == "c");
}

TEST_CASE("addresses are parsed strictly, and a USB serial number must be unique") {
  CHECK(Address::parse("tcp://[::1]:5025").target == "::1");
  CHECK(Address::parse("serial:///dev/ttyUSB0?baud=1200").baud == 1200);
  for (const char* bad :
       {"localhost:5025", "tcp://host:99999", "tcp://:5025", "serial://", "serial:///dev/x?parity=odd", "gpib://3"}) {
    CHECK_THROWS_AS(Address::parse(bad), SetupError);
  }
  const std::vector<SerialPortInfo> ports{{"/dev/a", "", "55000001"}, {"/dev/b", "", "twin"}, {"/dev/c", "", "twin"}};
  CHECK(serial_port_path("55000001", ports) == "/dev/a");
  CHECK_THROWS_AS(serial_port_path("twin", ports), SetupError);
  CHECK_THROWS_AS(serial_port_path("absent", ports), TransientError);
}

}  // namespace twistbench::testing
