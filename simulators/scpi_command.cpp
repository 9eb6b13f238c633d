#include "simulators/scpi_command.hpp"

#include <algorithm>
#include <cctype>
#include <map>
#include <sstream>

namespace twistbench::simulated {
namespace {

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

ScpiCommand parse_command(std::string header, const std::string& arguments) {
  ScpiCommand command;
  command.query = header.ends_with('?');
  if (command.query) header.pop_back();
  for (std::string keyword : split(header, ':')) {
    if (keyword.size() > 1 && std::isdigit(static_cast<unsigned char>(keyword.back()))) {
      command.channel = keyword.back() == '0' ? -1 : keyword.back() - '0';
      keyword.pop_back();
    }
    if (!keyword.empty()) command.header += (command.header.empty() ? "" : ":") + short_form(keyword);
  }
  for (std::string argument : split(arguments, ',')) {
    std::erase_if(argument, [](char c) { return c == ' ' || c == '\t'; });
    if (!argument.empty()) command.arguments.push_back(argument);
  }
  return command;
}

}  // namespace

std::string short_form(const std::string& keyword) {
  static const std::map<std::string, std::string> forms{
      {"SOURCE", "SOUR"},    {"FUNCTION", "FUNC"},    {"SHAPE", "SHAP"},    {"FREQUENCY", "FREQ"},  {"FIXED", "FIX"},
      {"VOLTAGE", "VOLT"},   {"LEVEL", "LEV"},        {"IMMEDIATE", "IMM"}, {"AMPLITUDE", "AMPL"},  {"OFFSET", "OFFS"},
      {"OUTPUT", "OUTP"},    {"STATE", "STAT"},       {"IMPEDANCE", "IMP"}, {"SYSTEM", "SYST"},     {"ERROR", "ERR"},
      {"REMOTE", "REM"},     {"LOCAL", "LOC"},        {"APPLY", "APPL"},    {"SINUSOID", "SIN"},    {"SQUARE", "SQU"},
      {"PULSE", "PULS"},     {"NOISE", "NOIS"},       {"TRIANGLE", "TRI"},  {"DCYCLE", "DCYC"},     {"BURST", "BURS"},
      {"SWEEP", "SWE"},      {"MINIMUM", "MIN"},      {"MAXIMUM", "MAX"},   {"DEFAULT", "DEF"},     {"INFINITY", "INF"},
      {"BEEPER", "BEEP"},    {"COMMUNICATE", "COMM"}, {"RLSTATE", "RLST"},  {"SYMMETRY", "SYMM"},   {"TRIGGER", "TRIG"},
      {"NCYCLES", "NCYC"},   {"PERIOD", "PER"},       {"WIDTH", "WIDT"},    {"TRANSITION", "TRAN"}, {"DISPLAY", "DISP"},
      {"BASIC_WAVE", "BSWV"}};
  const auto known = forms.find(keyword);
  return known == forms.end() ? keyword : known->second;
}

std::vector<ScpiCommand> parse_scpi(std::string_view line) {
  std::string text(line);
  std::ranges::transform(text, text.begin(), [](unsigned char c) { return static_cast<char>(std::toupper(c)); });
  std::vector<ScpiCommand> commands;
  std::string path;
  for (const std::string& part : split(text, ';')) {
    const std::size_t start = part.find_first_not_of(" \t");
    if (start == std::string::npos) continue;
    const std::size_t end = std::min(part.find_first_of(" \t", start), part.size());
    std::string header = part.substr(start, end - start);
    if (header[0] != '*') {
      if (header[0] != ':') header.insert(0, path);
      path = header.substr(0, header.rfind(':') + 1);
    }
    commands.push_back(parse_command(header, part.substr(end)));
  }
  return commands;
}

}  // namespace twistbench::simulated
