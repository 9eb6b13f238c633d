#include "src/results/stored_results.hpp"

#include <fmt/format.h>

#include <map>

#include "analysis/errors.hpp"
#include "src/limits.hpp"
#include "src/results/summary.hpp"
#include "src/text/delimited.hpp"
#include "src/text/json.hpp"
#include "src/text/table.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

double number_or_nan(const Json& object, const char* key) {
  return object.contains(key) && !object[key].is_null() ? object[key].get<double>() : kUnknownValue;
}

void read_summary(const Json& summary, StoredResults& results) {
  if (summary.at("version") > kResultsFormatVersion) throw InputError("it was written by a newer twistbench");
  results.simulated = summary.at("simulated");
  for (const Json& point : summary.at("points")) {
    results.points.push_back({number_or_nan(point, "vpp"), point.at("input"), number_or_nan(point, "overlap_mean"),
                              number_or_nan(point, "fit_overlap_mean"), point.value("name", "")});
  }
  results.facts = {{"data", results.simulated ? "simulated" : "measured"},
                   {"points", std::to_string(results.points.size())},
                   {"warnings", std::to_string(summary.at("warnings").size())},
                   {"overlap", fixed(number_or_nan(summary, "overlap_mean"), 5)}};
  if (summary.contains("fit_quality"))
    results.facts.emplace_back("fitted overlap", fixed(number_or_nan(summary["fit_quality"], "overlap_after"), 5));
  for (const auto& [key, fitted] : summary.at("fit").items()) {
    results.facts.emplace_back(key, fmt::format("{} ± {}", significant(number_or_nan(fitted, "value"), 6),
                                                significant(number_or_nan(fitted, "error"), 2)));
  }
}

void read_slices(const std::string& text, StoredResults& results) {
  std::map<std::string, std::size_t> columns;
  std::size_t begun = 0;
  std::vector<std::string_view> cells;
  for_each_record(text, [&](std::string_view record, int line) {
    if (trim(record).empty()) return;
    split_cells(record, ',', cells);
    if (columns.empty()) {
      for (std::size_t i = 0; i < cells.size(); ++i) columns.emplace(cells[i], i);
      if (!columns.contains("s1")) throw InputError("it has no column s1");
      return;
    }
    const auto value = [&](const std::string& name) {
      const auto column = columns.find(name);
      if (column == columns.end() || column->second >= cells.size() || cells[column->second].empty())
        return kUnknownValue;
      if (cells[column->second] == "inf") return kUnknownValue;
      const std::optional<double> number = parse_number(cells[column->second]);
      if (!number) throw InputError(fmt::format("line {} has no number for {}", line, name));
      return *number;
    };
    if (value("slice") == 0) ++begun;
    if (begun == 0 || begun > results.points.size() || value("slice") != results.points[begun - 1].slices.size())
      throw InputError(fmt::format("line {} is out of order, or has a point that summary.json has not", line));
    results.points[begun - 1].slices.push_back({{value("s1"), value("s2"), value("s3")},
                                                {value("s1_err"), value("s2_err"), value("s3_err")},
                                                value("overlap"),
                                                value("fit_overlap")});
  });
  const auto is_whole = [&](const StoredPoint& point) {
    return point.slices.size() == results.points.front().slices.size();
  };
  if (begun == 0 || !std::ranges::all_of(results.points, is_whole)) throw InputError("some of its rows are missing");
}

}  // namespace

fs::path results_folder_of(const fs::path& folder) {
  return !fs::exists(folder / "summary.json") && fs::is_directory(folder / "results") ? folder / "results" : folder;
}

StoredResults read_results(const fs::path& folder, std::string name) {
  if (!fs::exists(folder / "summary.json")) {
    throw InputError(folder.string() + ": it holds no summary.json; give a folder that analyze or sweep has written");
  }
  StoredResults results{std::move(name)};
  const auto read = [&](const char* file, const auto& parse) {
    const std::string text = decode_text(read_file(folder / file, kMaxCsvBytes));
    try {
      parse(text);
    } catch (const std::exception& error) {
      throw InputError(fmt::format("{}: not as twistbench writes it: {}", (folder / file).string(), error.what()));
    }
  };
  read("summary.json", [&](const std::string& text) { read_summary(Json::parse(text), results); });
  read("slices.csv", [&](const std::string& text) { read_slices(text, results); });
  return results;
}

}  // namespace twistbench
