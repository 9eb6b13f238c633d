#include "src/report/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "src/report/markup.hpp"
#include "src/text/table.hpp"

namespace twistbench {
namespace {

class Axis {
 public:
  void include(double value) {
    low_ = std::min(low_, value);
    high_ = std::max(high_, value);
  }

  void place(double from, double to) {
    if (low_ > high_) low_ = high_ = 0;
    const double pad = high_ - low_ > 1e-9 ? 0.04 * (high_ - low_) : 0.01;
    low_ -= pad;
    high_ += pad;
    from_ = from;
    to_ = to;
  }

  double operator()(double value) const { return from_ + (to_ - from_) * (value - low_) / (high_ - low_); }

  std::vector<double> ticks() const { return ticks_between(low_, high_); }

 private:
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = -std::numeric_limits<double>::infinity();
  double from_ = 0;
  double to_ = 1;
};

std::string line(double x1, double y1, double x2, double y2, const std::string& colour, const char* attributes = "") {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="{}"{}/>)", x1, y1, x2, y2, colour, attributes);
}

const char* dash(const Series& series) {
  const bool is_dashed = series.stroke == Stroke::kDashed || series.stroke == Stroke::kRingsAndDashes;
  return is_dashed ? R"( stroke-dasharray="5 3")" : "";
}

bool has_line(const Series& series) { return series.stroke != Stroke::kDots && series.stroke != Stroke::kRings; }

std::string marker(const Series& series, double x, double y) {
  if (series.stroke == Stroke::kLine || series.stroke == Stroke::kDashed) return "";
  const bool is_filled = series.stroke == Stroke::kDots || series.stroke == Stroke::kDotsAndLine;
  return fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" {}="{}"/>)", x, y,
                     is_filled ? R"(r="2.8" fill)" : R"(r="4.2" fill="none" stroke)", series_colour(series.colour));
}

std::string draw_series(const Series& series, const Axis& x, const Axis& y) {
  const std::string colour = series_colour(series.colour);
  std::string path;
  std::string marks;
  for (const auto& [px, py, error] : series.points) {
    path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', x(px), y(py));
    marks += marker(series, x(px), y(py));
    if (error > 0) marks += line(x(px), y(py - error), x(px), y(py + error), colour);
  }
  if (!has_line(series) || path.empty()) return marks;
  return fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="1.5"{}/>{})", path, colour, dash(series),
                     marks);
}

// Returns the height that it took.
int draw_legend(const std::vector<Series>& all, int width, int top, std::string& svg) {
  double x = 60;
  int rows = 0;
  for (const Series& series : all) {
    if (series.name.empty()) continue;
    const double length = 36 + 6.3 * static_cast<double>(series.name.size());
    if (rows == 0 || x + length > width) {
      ++rows;
      x = 60;
    }
    const double y = top + 16 * rows - 8;
    if (has_line(series)) svg += line(x, y, x + 20, y, series_colour(series.colour), dash(series));
    svg += marker(series, x + 10, y);
    svg += svg_text(x + 24, y + 4, series.name, "start");
    x += length;
  }
  return 16 * rows;
}

}  // namespace

std::vector<double> ticks_between(double low, double high) {
  const double decade = std::pow(10.0, std::floor(std::log10((high - low) / 7)));
  double step = decade;
  for (const double factor : {2.0, 5.0, 10.0}) step = (high - low) / step > 7 ? factor * decade : step;
  std::vector<double> values;
  for (auto i = static_cast<long long>(std::ceil(low / step)); i * step <= high; ++i) values.push_back(i * step);
  return values;
}

std::string series_colour(int index) {
  constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
  return kColours[index % kColours.size()];
}

std::string svg_text(double x, double y, const std::string& text, const char* anchor, const std::string& attributes) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}</text>)", x, y, anchor, attributes,
                     escape_markup(text));
}

Panel Plot::draw(int width, int height) const {
  std::vector<Series> shown = series;
  Axis x;
  Axis y;
  for (Series& one : shown) {
    std::erase_if(one.points, [&](const auto& point) {
      return !std::isfinite(point[0] + point[1]) || (x_range && (point[0] < (*x_range)[0] || point[0] > (*x_range)[1]));
    });
    for (const auto& [px, py, error] : one.points) {
      x.include(px);
      y.include(py - std::fmax(error, 0));
      y.include(py + std::fmax(error, 0));
    }
  }
  std::string svg = svg_text(width / 2.0 + 24, 16, title, "middle", R"(font-weight="bold")");
  const double top = 28 + draw_legend(shown, width, 22, svg);
  const double bottom = height - 42;
  const double left = 76;
  const double right = width - 14;
  x.place(left, right);
  y.place(bottom, top);
  for (const double tick : x.ticks())
    svg += line(x(tick), top, x(tick), bottom, "#e4e4e4") + svg_text(x(tick), bottom + 15, fmt::format("{:.6g}", tick));
  for (const double tick : y.ticks())
    svg += line(left, y(tick), right, y(tick), "#e4e4e4") +
           svg_text(left - 5, y(tick) + 4, fmt::format("{:.7g}", tick), "end");
  svg += fmt::format(R"(<path d="M{0} {1}H{2}V{3}H{0}Z" fill="none" stroke="#555"/>)", left, top, right, bottom);
  svg += svg_text((left + right) / 2, height - 8, x_label);
  svg += svg_text(-(top + bottom) / 2, 13, y_label, "middle", "transform=\"rotate(-90)\"");
  for (const Series& one : shown) svg += draw_series(one, x, y);
  return {svg, width, height};
}

std::vector<FigureRow> Plot::rows() const {
  std::vector<FigureRow> all{{fmt::format("series,{},{},error", csv_cell(x_label), csv_cell(y_label))}};
  for (const Series& one : series) {
    const std::string name = csv_cell(one.description.empty() ? one.name : one.description);
    for (const auto& [x, y, error] : one.points) {
      if (!std::isfinite(x + y)) continue;
      all.push_back({fmt::format("{},{},{},{}", name, significant(x, 8), significant(y, 8),
                                 error > 0 ? significant(error, 3) : ""),
                     one.is_simulated});
    }
  }
  return all;
}

std::string Figure::csv(bool is_all_simulated) const {
  std::string text = rows.front().cells + ",simulated\n";
  for (std::size_t i = 1; i < rows.size(); ++i)
    text += fmt::format("{},{}\n", rows[i].cells, is_all_simulated || rows[i].is_simulated);
  return text;
}

std::string svg_figure(const std::vector<Panel>& panels, int columns, const std::string& heading) {
  std::string body = svg_text(8, 20, heading, "start", R"(font-size="15" font-weight="bold")");
  int x = 0;
  int y = heading.empty() ? 0 : 30;
  int width = 0;
  int height = 0;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    if (i > 0 && i % columns == 0) {
      x = 0;
      y = height;
    }
    body += fmt::format("<g transform=\"translate({} {})\">{}</g>\n", x, y, panels[i].svg);
    x += panels[i].width;
    width = std::max(width, x);
    height = std::max(height, y + panels[i].height);
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" font-family="Helvetica,Arial,sans-serif" )"
      R"(font-size="12"><rect width="100%" height="100%" fill="#fff"/>{2}</svg>)"
      "\n",
      width, height, body);
}

}  // namespace twistbench
