#include "src/report/map_panels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/pipeline/results.hpp"
#include "analysis/units.hpp"
#include "src/images/opencv_formats.hpp"
#include "src/report/markup.hpp"

namespace twistbench {
namespace {

constexpr int kSide = 170;
constexpr int kTop = 22;

Panel titled(const std::string& title, const std::string& drawing) {
  return {svg_text(kSide / 2.0 + 5, 16, title) + drawing, kSide + 10, kTop + kSide + 4};
}

}  // namespace

std::string css(const Rgb& colour) { return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]); }

Rgb colour_at(std::span<const Rgb> scale, double share) {
  if (std::isnan(share)) return {200, 200, 200};
  const double position = std::clamp(share, 0.0, 1.0) * static_cast<double>(scale.size() - 1);
  const std::size_t stop = std::min(static_cast<std::size_t>(position), scale.size() - 2);
  Rgb colour{};
  for (int i = 0; i < 3; ++i)
    colour[i] = static_cast<int>(std::lround(std::lerp(scale[stop][i], scale[stop + 1][i], position - stop)));
  return colour;
}

Panel sector_map(const std::string& title, std::span<const double> values, const Geometry& geometry) {
  const double outer = kSide / kViewportRadii;
  const double inner = outer * geometry.inner_radius / geometry.outer_radius;
  const int steps = 1 + 120 / static_cast<int>(values.size());
  std::string drawing;
  for (std::size_t sector = 0; sector < values.size(); ++sector) {
    std::string corners;
    for (int i = 0; i <= 2 * steps + 1; ++i) {
      const double part = static_cast<double>(std::min(i, 2 * steps + 1 - i)) / steps;
      const double angle = geometry.mirrored(geometry.rotation + 2 * kPi * (sector + part) / values.size());
      const double radius = i <= steps ? outer : inner;
      corners += fmt::format("{:.1f},{:.1f} ", 5 + kSide / 2.0 + radius * std::cos(angle),
                             kTop + kSide / 2.0 - radius * std::sin(angle));
    }
    drawing += fmt::format(R"(<polygon points="{0}" fill="{1}" stroke="{1}" stroke-width="0.5"/>)", corners,
                           css(colour_at(kDivergingScale, (values[sector] + 1) / 2)));
  }
  return titled(title, drawing + fmt::format(R"(<circle cx="{}" cy="{}" r="{:.1f}" fill="none" stroke="#999"/>)",
                                             5 + kSide / 2, kTop + kSide / 2, outer));
}

std::string png_address(int side, const std::function<Rgb(std::size_t cell)>& colour_of) {
  CodecImage picture{Image<std::uint16_t>(3 * side, side), 3, 8};
  for (std::size_t i = 0; i < picture.samples.pixels.size() / 3; ++i)
    std::ranges::copy(colour_of(i), &picture.samples.pixels[3 * i]);
  return "data:image/png;base64," + base64(encode_image(picture, ".png"));
}

Panel preview_map(const std::string& title, std::string_view plane, int cells) {
  const std::string address = png_address(cells, [&](std::size_t i) {
    const int level = static_cast<unsigned char>(plane[i]);
    return colour_at(kDivergingScale, level == 0 ? kUnknownValue : (level - 1) / 254.0);
  });
  // Only the disc that was analysed is shown.
  return titled(
      title,
      fmt::format(
          R"x(<clipPath id="disc"><circle cx="{0}" cy="{1}" r="{2:.1f}"/></clipPath><image x="5" y="{3}" width="{4}" height="{4}" )x"
          R"x(clip-path="url(#disc)" href="{5}"/><circle cx="{0}" cy="{1}" r="{2:.1f}" fill="none" stroke="#999"/>)x",
          5 + kSide / 2, kTop + kSide / 2, kSide / kViewportRadii, kTop, kSide, address));
}

std::string colour_bar(const ColourRange& range, double left, double top, double height) {
  constexpr int kSteps = 50;
  std::string svg;
  for (int i = 0; i < kSteps; ++i) {
    svg += fmt::format(R"(<rect x="{}" y="{:.1f}" width="14" height="{:.1f}" fill="{}"/>)", left,
                       top + height * i / kSteps, height / kSteps + 0.5,
                       css(colour_at(range.scale, 1 - (i + 0.5) / kSteps)));
  }
  for (const double tick : ticks_between(range.low, range.high)) {
    svg += svg_text(left + 18, top + 4 + height * (range.high - tick) / (range.high - range.low),
                    fmt::format("{:.7g}", tick), "start");
  }
  return svg;
}

Panel stokes_colour_bar() { return {colour_bar({kDivergingScale, -1, 1}, 4, kTop + 10, 150), 52, kTop + kSide + 4}; }

}  // namespace twistbench
