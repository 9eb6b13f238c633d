#pragma once

#include <functional>
#include <span>

#include "analysis/tomography/slice_regions.hpp"
#include "src/report/plot.hpp"

// Pictures of the plate, and the scales that colour them.
namespace twistbench {

using Rgb = std::array<int, 3>;

// Evenly spaced stops. Both are safe for colour-blind readers: ColorBrewer's RdBu, and viridis.
inline constexpr std::array<Rgb, 7> kDivergingScale{
    {{5, 48, 97}, {58, 135, 189}, {167, 207, 228}, {247, 247, 247}, {247, 183, 153}, {201, 71, 65}, {103, 0, 31}}};
inline constexpr std::array<Rgb, 5> kSequentialScale{
    {{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}};

// For angles: it ends as it starts.
inline constexpr std::array<Rgb, 7> kCyclicScale{
    {{226, 217, 226}, {122, 160, 194}, {94, 67, 165}, {47, 20, 54}, {142, 44, 80}, {197, 134, 107}, {226, 217, 226}}};

std::string css(const Rgb& colour);
// At a share of the scale from 0 to 1; grey for NaN.
Rgb colour_at(std::span<const Rgb> scale, double share);

// Equal sectors with values from -1 to 1. Only the geometry's rotation, mirror and ratio of radii matter.
Panel sector_map(const std::string& title, std::span<const double> values, const Geometry& geometry);

// One plane of a point's preview, on the same scale and in the same place.
Panel preview_map(const std::string& title, std::string_view plane, int cells);

Panel stokes_colour_bar();

struct ColourRange {
  std::span<const Rgb> scale;
  double low = 0;
  double high = 1;
};
// From `top` to `top + height`, with its ticks to the right of `left`.
std::string colour_bar(const ColourRange& range, double left, double top, double height);
// A square picture as the value of an SVG image's href.
std::string png_address(int side, const std::function<Rgb(std::size_t cell)>& colour_of);

}  // namespace twistbench
