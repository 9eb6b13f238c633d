#include <fmt/core.h>

#include "analysis/errors.hpp"
#include "src/experiment/dialects.hpp"
#include "src/experiment/experiment.hpp"
#include "src/import/name_pattern.hpp"
#include "src/import/name_recognition.hpp"
#include "src/import/stokes_csv.hpp"
#include "src/platform/installation.hpp"
#include "src/text/cell_numbers.hpp"
#include "src/text/text.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

// Experiment files, names and tables.
namespace twistbench::testing {
namespace {

std::string utf16(const std::string& ascii, bool big_endian, bool mark) {
  std::string wide;
  if (mark) wide = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) wide += big_endian ? std::string{0, c} : std::string{c, 0};
  return wide;
}

std::vector<std::string> encodings_of(const std::string& ascii) {
  std::string crlf;
  for (const char c : ascii) crlf += c == '\n' ? "\r\n" : std::string(1, c);
  return {ascii,
          "\xEF\xBB\xBF" + ascii,
          crlf,
          utf16(crlf, false, true),
          utf16(ascii, true, true),
          utf16(ascii, false, false)};
}

std::string describe(const NameReading& reading) {
  const char* unit = reading.unit == VoltageUnit::kVpp ? "pp" : "rms";
  return (reading.volts ? fmt::format("{}{} ", *reading.volts, unit) : "") +
         (reading.input.empty() ? "" : reading.input + ">") + reading.state;
}

// What is recognised in a folder of these names, in their order.
std::string recognised(const std::vector<std::string>& names, const ImageSpec& images = {}) {
  const RecognisedNames result = recognise_names(names, images);
  std::vector<std::string> readings;
  for (const std::string& name : names) {
    const auto frame = std::ranges::find(result.frames, name, &NameReading::path);
    readings.push_back(frame == result.frames.end() ? "-" : describe(*frame));
  }
  return join(readings, "|");
}

std::string matched(const std::string& pattern, const std::string& name) {
  const auto reading = NamePattern(pattern).match(name);
  return reading ? describe(*reading) : "-";
}

}  // namespace

TEST_CASE("an experiment file reads the same in every encoding") {
  for (const std::string& bytes :
       encodings_of(paper_cell() + "sweep:\n  vrms: {from: 0.1, to: 0.3, step: 0.1}\n  waveform: square\n")) {
    const Experiment experiment = parse_experiment(bytes, "e.yaml");
    CHECK(experiment.cell.thickness_um == 35);
    REQUIRE(experiment.sweep.voltages.size() == 3);
    CHECK(experiment.sweep.voltages[2].vpp.volts == 0.6);
  }
}

TEST_CASE("a bad experiment file is refused with its line, its key and what was expected") {
  std::string laughs = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int i = 1; i < 12; ++i)
    laughs += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", i, i - 1);
  const std::vector<std::pair<std::string, std::string>> cases{
      {"cell:\n  thicknes_um: 3", "e.yaml:2: cell.thicknes_um: unknown key; expected one of: material, thickness_um"},
      {"cell:\n  slices: 4\n  slices: 8", "e.yaml:3: the key slices is repeated"},
      {"cell: {thickness_um: -35}", "cell.thickness_um: expected a number from 0.1 to 1000, found '-35'"},
      {"cell:\n  thickness_um: 35,5", "decimal point"},
      {"cell: {thickness_um: .nan}", "expected a number"},
      {"cell: {slices: 2.5}", "a whole number"},
      {"cell: {slices: 3, twist_deg: [1, 2]}", "one for each of the 3 slices"},
      {"cell: {material: MBBA}", "neither built in (5CB, 6CHBT, E7)"},
      {"cell: {material: {k1_pn: 1}}", "k2_pn is missing"},
      {"light: {inputs: [[1, 1, 0]]}", "light.inputs[0]: expected H, V"},
      {"sweep: {vpp: [1], vrms: [1]}", "not both"},
      {"sweep: {vpp: {from: 0, to: 9, step: 1e-9}}", "limit"},
      {"bench: {generator: {address: 'host:5025'}}", "bench.generator.address"},
      {"images:\n  pattern: {vpp}V/{state}.png", "e.yaml:2"},
      {"version: 2\nnew_key: 1", "version: expected 1"},
      {"cell: {}\n---\ncell: {}", "second document"},
      {"cell: {pretilt_deg: 1}\nanalysis: {method: ga}", "no pretilt"},
      {std::string(100000, '['), "e.yaml:1"},
      {laughs, "limit"}};
  for (const auto& [yaml, message] : cases) CHECK_THROWS_WITH(parse_experiment(yaml, "e.yaml"), mentions(message));
}

TEST_CASE("the built-in materials have their published indices, and warn outside their range") {
  const Material material = parse_experiment("cell: {material: 5cb}", "e.yaml").cell.material;
  CHECK_NEAR(material.n_e.at(589.3), 1.6708 + 0.0081 / 0.347274 + 0.0024 / 0.120600, 1e-6);
  CHECK(!dispersion_warning(material, 632));
  CHECK(dispersion_warning(material, 810));
  CHECK(parse_experiment("cell: {material: E7}", "e.yaml").cell.material.k3_pn == 16.5);
}

TEST_CASE("a user's dialect is found beside the experiment, and checked") {
  const Lab lab;
  const std::string dialect = text_of(data_folder() / "dialects/keysight-33220a.yaml");
  lab.write("dialects/mine.yaml", dialect);
  CHECK(load_dialects(lab.path()).front().name == "mine");
  lab.write("dialects/mine.yaml", dialect + "serial: {greeting: [\"A\\nOUTP 1\"]}\n");
  CHECK_THROWS_WITH(load_dialects(lab.path()), mentions("one line"));
}

TEST_CASE("the usual names are recognised") {
  CHECK(recognised({"H.png", "v.PNG", "notes.txt"}) == "H|V|-");
  CHECK(recognised({"IH.bmp", "IV.bmp", "RCP.bmp", "lcp.bmp", "IA.bmp"}) == "H|V|R|L|A");
  CHECK(recognised({"6p5Vpp/Horizontal.tif", "6,5 Vpp/Vertical.tif", "Vrms_2/Anti-diagonal.tif", "500mVpp/Diagonál.tif",
                    "setup a.jpg"}) == "6.5pp H|6.5pp V|2rms A|0.5pp D|-");
  CHECK(recognised({"sample A/inD_2.00Vpp_H.png", "sample A/input_R 2Vpp V.png"}) == "2pp D>H|2pp R>V");
  CHECK(recognised({"6.50e+00Vpp_H.png", "1e-1Vpp_V.png", "s_.5Vpp_V.png"}) == "6.5pp H|0.1pp V|0.5pp V");
  ImageSpec in_rms;
  in_rms.voltage_unit = VoltageUnit::kVrms;
  CHECK(recognised({"6.0V_h.tif", "6.0V_v.tif", "6V5_v.tif"}, in_rms) == "6rms H|6rms V|6.5rms V");
  CHECK(recognised({"H_1.png", "H_2.png", "V_1.png", "V_2.png"}) == "H|H|V|V");
  CHECK(recognised({"H.png", "V.png", "D.png", "A.png", "H old.png"}) == "H|V|D|A|-");
}

TEST_CASE("names that could mean two things are refused, with the key that settles it") {
  CHECK_THROWS_WITH(recognised({"6.0V_h.tif", "6.0V_v.tif"}), mentions("images.voltage_unit"));
  CHECK_THROWS_WITH(recognised({"0.png", "45.png", "90.png", "135.png"}), mentions("images.states"));
  CHECK_THROWS_WITH(recognised({"I0.png", "I45.png", "I90.png", "RCP.png", "LCP.png"}), mentions("images.states"));
  CHECK_THROWS_WITH(recognised({"a0.png", "a45.png", "a90.png", "aDex.png"}), mentions("images.states"));
  CHECK_THROWS_WITH(recognised({"6_H.png", "6_V.png", "9_H.png", "9_V.png"}), mentions("images.pattern"));
  for (const std::string doubtful : {"6_5Vpp_", "6 5Vpp_", "6Vpp5_", "1e1Vpp_", "run1.6Vpp.", "6Vpk_", "dark room/"})
    CHECK_THROWS_WITH(recognised({doubtful + "H.png", doubtful + "V.png"}), mentions("images.pattern"));
  CHECK_THROWS_WITH(recognised({"H_H.png", "H_V.png", "D_H.png", "D_V.png"}), mentions("images.pattern"));
  CHECK_THROWS_WITH(recognised({"old_H.png", "old_V.png", "new_H.png", "new_V.png"}), mentions("images.pattern"));
}

TEST_CASE("a pattern's star takes no bite out of a number or a word") {
  CHECK(matched("*{vpp}Vpp_{state}.png", "run_12.5vpp_rcp.PNG") == "12.5pp R");
  CHECK(matched("*_{vpp}Vpp_{state}.png", "run_1_5Vpp_H.png") == "5pp H");
  CHECK(matched("{vrms}V/{state}.png", "6_5V/H.png") == "6.5rms H");
  CHECK(matched("{vpp}Vpp_{state}.png", "1.20e+01Vpp_H.png") == "12pp H");
  CHECK(matched("*{state}.png", "extra.png") == "-");
  CHECK(matched("*{state}.png", "sub/H.png") == "-");
  CHECK_THROWS_WITH(NamePattern("{volts}.png"), mentions("no placeholder"));
}

TEST_CASE("a Stokes table reads the same however a spreadsheet saved it") {
  std::vector<std::string> tables = encodings_of("vpp,s1,s2,s3\n1.5,0.6,-0.8,0\n");
  tables.insert(
      tables.end(),
      {"Run 3: s1 s2 s3 against the voltage\n\nVpp;S1;S2;S3;;\n;;;\n1,5;0,6;-0,8;0;;\n\n",
       "\"s3\",\"s2\",\"s1\",\"Voltage (Vpp)\",note\n\"0\",\"-0,8\",\"0,6\",\"1,5\",\"a, b\"\n",
       "vpp\ts0\ts1\ts2\ts3\n1.5\t50\t30\t\u221240\t0\n",
       "5\" cell\nvpp,note,input,s1,s2,s3\n[V],,,-,-,-\n1.5,\"two \"\"long\"\"\nlines\",Horizontal,0.6,-0.8,0\n",
       "vpp  s1 s2 s3\n 1.5 6e-1 -.8 +0\n"});
  for (const std::string& table : tables) {
    CAPTURE(table);
    const VectorTable measured = parse_stokes_csv(table, "t.csv", {});
    REQUIRE(measured.points.size() == 1);
    CHECK(measured.points[0].label.voltage->vpp.volts == 1.5);
    CHECK(measured.points[0].slices.at(0).s == Stokes{0.6, -0.8, 0});
  }
}

TEST_CASE("a doubtful Stokes table is refused with its line") {
  const auto read = [](const std::string& table) { return parse_stokes_csv(table, "t.csv", {}); };
  CHECK_THROWS_WITH(read("volts,s1,s2,s3\n1,1,0,0"), mentions("vpp or vrms"));
  CHECK_THROWS_WITH(read("vpp,s1,s2,s3\n1,5,0,6,0,8,0"), mentions("t.csv:2: 7 cells"));
  CHECK_THROWS_WITH(read("vpp,s1,s2,s3\n1,1,0,0\n2,x,0,0"), mentions("t.csv:3: s1"));
  CHECK_THROWS_WITH(read("vpp,s1,s2,s3\n# a note\n#DIV/0!,1,0,0\n2,1,0,0"), mentions("t.csv:3: vpp"));
  CHECK_THROWS_WITH(read("vpp,s1,s2,s3\n1,60,80,0"), mentions("s0"));
  CHECK_THROWS_WITH(read("vpp,s1,s2,s3\n1,1,0,0\n2,0.6,0."), mentions("t.csv:3"));
}

TEST_CASE("thousands separators are read where they can be nothing else") {
  for (const char* cell : {"1,200.5", "1.200,5", "1\u00a0200,5", "1'200.5"}) CHECK(CellNumbers().parse(cell) == 1200.5);
  CHECK(CellNumbers().parse("-12,345,678.25") == -12345678.25);
  for (const char* cell : {"1,20.5", "1,200,5", "1,200,300", "0,200.5", "1234,567.8"})
    CHECK(!CellNumbers().parse(cell));
  for (const auto& [first, second] : {std::pair{"1,200.5", "1,300"}, {"1,300", "1,200.5"}, {"1.200,5", "1.300"}}) {
    CellNumbers table;
    CHECK(table.parse(first));
    CHECK(!table.parse(second));
  }
}

TEST_CASE("control characters and broken UTF-8 never reach the terminal") {
  CHECK(printable("a\x1b[2Jb\xE9\r") == "a\\x1B[2Jb\u00E9\\x0D");
}

}  // namespace twistbench::testing
