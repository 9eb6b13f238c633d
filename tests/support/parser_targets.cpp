#include "support/parser_targets.hpp"

#include "analysis/errors.hpp"
#include "drivers/generator/jds6600.hpp"
#include "drivers/generator/scpi_reply.hpp"
#include "drivers/rotator/elliptec.hpp"
#include "drivers/transport/apt.hpp"
#include "simulators/elliptec_bus.hpp"
#include "simulators/generators.hpp"
#include "simulators/kinesis_mount.hpp"
#include "src/experiment/units.hpp"
#include "src/images/formats.hpp"
#include "src/import/name_pattern.hpp"
#include "src/import/name_recognition.hpp"
#include "src/import/power_csv.hpp"
#include "src/import/stokes_csv.hpp"
#include "src/runs/run_records.hpp"
#include "src/text/text.hpp"

namespace twistbench::testing {
namespace {

void replies(const std::string& bytes) {
  for (std::string received = bytes; const auto line = cut_line(received);) {
    is_scpi_identity(*line);
    scpi_error_code(*line);
    scpi_number(scpi_field(*line, ",AMP,").value_or(*line));
    parse_jds_reply(*line, 23);
    if (const auto reply = ElliptecReply::parse(*line)) reply->hex(0, 8);
  }
  for (std::string received = bytes; apt::cut_message(received);) {
  }
}

void commands(const std::string& bytes) {
  using namespace simulated;
  const Send ignore = [](const std::string&) {};
  for (const char* model : {"keysight-33120a", "keysight-33500", "rigol-dg4000", "tektronix-afg", "siglent-sdg",
                            "jds6600", "fy6900", "thorlabs-lcc25"}) {
    find_generator(model)->make({model, 1, {}, {}, {}})->receive(bytes, ignore);
  }
  double now = 0;
  const MountSetup mount{[](double) {}, {[&] { return now += 5; }, [](double) {}}, {}, FaultDice(1, 1, 0)};
  make_elliptec_bus({mount})->receive(bytes, ignore);
  make_kinesis_mount(KinesisModel::kK10cr1, mount)->receive(bytes, ignore);
}

// The first line is a pattern, and the others are paths.
void names(const std::string& bytes) {
  const std::vector<std::string_view> lines = split(bytes, '\n');
  const std::vector<std::string> paths(lines.begin() + 1, lines.end());
  const NamePattern pattern(lines[0]);
  for (const std::string& path : paths) {
    pattern.match(path);
    pattern.match(with_zero_volts(path, "0"));
  }
  ImageSpec images;
  if (lines[0].empty()) images.polarizer_angles = {0, 1, 2};
  recognise_names(paths, images);
}

void read_pages(ImageFile& file) {
  RawImage image;
  for (int page = 0; page < file.pages(); ++page) file.read(page, image);
}

}  // namespace

bool parser_accepts(const std::string& target, const std::string& bytes) {
  using Parser = void (*)(const std::string&);
  static const std::map<std::string, Parser> parsers{
      {"replies", replies},
      {"commands", commands},
      {"names", names},
      {"matrix", [](const std::string& text) { read_pages(*open_text_matrix("file", text)); }},
      {"arrays",
       [](const std::string& data) {
         read_pages(*(data.starts_with('P') ? open_netpbm : open_npy)("file", data, {}));
       }},
      {"raw",
       [](const std::string& data) {
         if (data.size() < 4) return;
         const RawLayout layout{
             {data[0], data[1]}, {SampleType::Kind::kUnsigned, 16}, static_cast<RawLayout::Packing>(data[2] & 3), 3};
         read_pages(*open_raw("file", data, {.raw = layout, .stack_pages = data[2] / 4}));
       }},
      {"headers", [](const std::string& data) { open_with_opencv("file", data, {}); }},
      {"units",
       [](const std::string& text) {
         const YamlNode root = parse_yaml(text, "file");
         for (const YamlNode& node : root.children) number_for_key(node.text, node.path);
       }},
      {"csv",
       [](const std::string& text) {
         if (is_time_series(text) || !parse_power_csv(text, "file", {})) parse_stokes_csv(text, "file", {});
       }},
      {"records", [](const std::string& text) {
         text.find("visits") != std::string::npos ? to_json(parse_run_header(text, "file"))
                                                  : to_json(parse_visit(text, "file"));
       }}};
  try {
    parsers.at(target)(bytes);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace twistbench::testing
