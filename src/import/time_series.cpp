#include "src/import/time_series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "analysis/average.hpp"
#include "analysis/quantile.hpp"
#include "src/text/text.hpp"

namespace twistbench {

bool is_time_heading(std::string_view heading) {
  const std::string word = fold(heading);
  return word.starts_with("time") || word.starts_with("elapsed") || word.starts_with("date");
}

std::optional<PowerHeading> find_power_heading(const std::vector<std::string_view>& headings) {
  constexpr std::size_t kLongestHeading = 80;
  static const std::regex power(
      R"((?:total |optical )?(?:power|intensity)(?:[ _]*[(\[][^)\]]*[)\]]|[ _/]+\S*(?:w|dbm))?)");
  std::optional<PowerHeading> found;
  for (std::size_t i = 0; i < headings.size(); ++i) {
    const std::string text = fold(headings[i].substr(0, kLongestHeading));
    if (std::regex_match(text, power) && (!found || found->is_in_dbm))
      found = {i, text.find("db") != std::string::npos};
  }
  return found;
}

double TimeSeries::least_power() const {
  // The usual power of the lit rows, even if most rows are dark.
  constexpr double kBrightQuantile = 0.95;
  std::vector<double> powers(samples_.size());
  std::ranges::transform(samples_, powers.begin(), &Sample::power);
  return kDarkShare * quantile(std::move(powers), kBrightQuantile, 0);
}

// Samples in quick succession share the instrument's errors, so their spread is the error, and not that over √N.
void TimeSeries::average_into(VectorTable& table, const std::string& file, const InputState& input) const {
  constexpr double kSteady = 0.05;
  const double darkest = least_power();
  std::array<Average, 3> parts;
  std::size_t lit = 0;
  for (const Sample& sample : samples_) {
    if (sample.power <= darkest) continue;
    if (!sample.refusal.empty()) throw InputError(sample.refusal);
    if (sample.vector == Stokes{}) continue;
    for (int k = 0; k < 3; ++k) parts[k].add(sample.vector[k]);
    ++lit;
  }
  if (lit == 0) throw InputError(file + ": none of its rows has both numbers and light");

  SliceVector mean;
  double spread = 0;
  for (int k = 0; k < 3; ++k) {
    mean.s[k] = parts[k].mean();
    mean.covariance[k] = {};
    mean.covariance[k][k] = parts[k].spread() > 0 ? square(parts[k].spread()) : kUnknownValue;
    spread = std::fmax(spread, parts[k].spread());
  }
  table.points.push_back({{1, std::nullopt, input}, {mean}});
  table.origin.notes.push_back(fmt::format("It is a time series, whose {} rows were averaged into one point.", lit));
  if (lit < samples_.size() || rows_without_numbers_ > 0) {
    table.findings.push_back(Finding::note(
        "rows_left_out", {{"file", file}, {"dark", samples_.size() - lit}, {"blank", rows_without_numbers_}}));
  }
  if (spread > kSteady)
    table.findings.push_back(Finding::warning("unsteady_series", {{"file", file}, {"spread", spread}}));
}

}  // namespace twistbench
