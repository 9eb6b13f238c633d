#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

// Line and scatter plots as SVG.
namespace twistbench {

// A drawing with its own origin, to be placed in a figure.
struct Panel {
  std::string svg;
  int width = 0;
  int height = 0;
};

enum class Stroke { kLine, kDashed, kDots, kDotsAndLine, kRings, kRingsAndDashes };

struct Series {
  std::string name;  // empty: not in the legend
  int colour = 0;
  Stroke stroke = Stroke::kLine;
  std::vector<std::array<double, 3>> points{};  // x, y and y's error; those with a NaN y are left out
  std::string description{};                    // for the CSV, where the name does not say it all
  bool is_simulated = false;                    // among others that are not

  void add(double x, double y, double error = 0) { points.push_back({x, y, error}); }
};

// One line of a figure's CSV, without its column `simulated`.
struct FigureRow {
  std::string cells;
  bool is_simulated = false;
};

struct Plot {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series{};
  std::optional<std::array<double, 2>> x_range{};  // points outside it are left out

  Panel draw(int width = 460, int height = 340) const;
  // A row for each point of each series.
  std::vector<FigureRow> rows() const;
};

// A panel that stands alone, with the numbers behind it.
struct Figure {
  std::string name;  // of its file
  Panel panel;
  std::vector<FigureRow> rows;  // the first is the heading

  std::string csv(bool is_all_simulated) const;

  static Figure of(std::string name, const Plot& plot) { return {std::move(name), plot.draw(560, 380), plot.rows()}; }
};

// At most seven round numbers.
std::vector<double> ticks_between(double low, double high);

// Okabe and Ito's palette, which colour-blind readers can tell apart.
std::string series_colour(int index);

std::string svg_text(double x, double y, const std::string& text, const char* anchor = "middle",
                     const std::string& attributes = "");

// A whole SVG file, with the panels in rows of `columns`.
std::string svg_figure(const std::vector<Panel>& panels, int columns, const std::string& heading = "");

}  // namespace twistbench
