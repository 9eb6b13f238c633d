#include "analysis/fit/series_fit.hpp"

#include <algorithm>
#include <vector>

#include "analysis/errors.hpp"
#include "analysis/fit/least_squares.hpp"
#include "analysis/nematic/threshold.hpp"

namespace twistbench {

SeriesCoefficients fit_tilt_series(const Material& material, double twist, std::span<const CurveSample> max_tilts) {
  const double lowest = threshold(material, twist).volts;
  if (std::ranges::count_if(max_tilts, [&](const CurveSample& sample) { return sample.voltage.volts > lowest; }) < 4) {
    throw InputError("four coefficients need at least four samples above threshold");
  }
  const auto residuals = [&](std::span<const double> c, std::span<double> out) {
    for (std::size_t i = 0; i < out.size(); ++i) {
      out[i] =
          approximate_max_tilt(material, twist, max_tilts[i].voltage, {c[0], c[1], c[2], c[3]}) - max_tilts[i].value;
    }
    return true;
  };
  std::vector<Unknown> unknowns(4, Unknown{0, -1e6, 1e6, 1e-7});
  unknowns[0].start = 1;
  const std::vector<double> c = minimise(residuals, static_cast<int>(max_tilts.size()), unknowns, 500, 1e-14).values;
  return {c[0], c[1], c[2], c[3]};
}

// β is a linear function of the same arctangent, so the two fits are one.
SeriesCoefficients fit_beta_series(const Material& material, double twist, std::span<const CurveSample> betas) {
  if (twist == 0) throw InputError("β is 0 at every voltage without twist, so it fixes no coefficient");
  std::vector<CurveSample> angles(betas.begin(), betas.end());
  for (CurveSample& sample : angles) sample.value = kPi / 2 * (1 - sample.value / threshold_beta(material, twist));
  return fit_tilt_series(material, twist, angles);
}

double r_squared(std::span<const CurveSample> samples, const std::function<double(Vrms)>& model) {
  double mean = 0;
  for (const CurveSample& sample : samples) mean += sample.value / static_cast<double>(samples.size());
  double unexplained = 0;
  double total = 0;
  for (const CurveSample& sample : samples) {
    unexplained += square(sample.value - model(sample.voltage));
    total += square(sample.value - mean);
  }
  return unexplained == 0 ? 1 : 1 - unexplained / total;
}

}  // namespace twistbench
