#include "analysis/tomography/grid.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "analysis/quantile.hpp"
#include "analysis/random.hpp"

namespace twistbench {
namespace {

// Cuts the rows of one band of squares into pieces, and joins those that belong together.
class BandCutter {
 public:
  BandCutter(const PlateView& view, double fold_margin, Grid& grid)
      : view_(view),
        pattern_(view.plate),
        margin_(fold_margin),
        has_folds_((view.plate.continuous || view.plate.has_scaled_pattern()) && view.plate.twists.empty()),
        grid_(grid) {}

  void add(int y, Span span) {
    for (int begin = span.begin; begin < span.end;) {
      const int end = std::min(span.end, (begin / grid_.side + 1) * grid_.side);
      if (has_folds_ || view_.plate.needs_scale()) {
        cut_at_folds(y, {begin, end, span.slice});
      } else {
        add_piece(y, {begin, end, span.slice});
      }
      begin = end;
    }
  }

  void finish_band() {
    std::vector<int> labels(pieces_.size());
    for (int i = 0; i < std::ssize(pieces_); ++i) {
      const Piece& piece = pieces_[i];
      if (root_of(i) == i) {
        labels[i] = grid_.count();
        grid_.pixels.push_back(0);
        grid_.slices.push_back(piece.span.slice);
      }
      grid_.add(piece.y, {piece.span.begin, piece.span.end, labels[root_of(i)]});
    }
    pieces_.clear();
    by_square_.clear();
  }

 private:
  struct Piece {
    int y;
    Span span;
    int joined_to;  // an earlier piece, or itself
  };

  PlatePoint place_at(double x, double y) const { return pattern_.on_plate(view_.place_of({x, y})); }
  double twist_at(double x, double y) const { return has_folds_ ? pattern_.at(place_at(x, y)).twist : 0; }

  // Where folds crowd together, the margins still leave more than half of the plate.
  bool is_in_margin(int x, int y, double twist) const {
    constexpr double kWidest = radians(36);
    constexpr double kStep = 0.01;
    const double gap = kPi / 2 - std::abs(twist) + 1e-9;
    return gap < kWidest && gap * kStep < margin_ * std::hypot(fold_twist(twist_at(x + kStep, y) - twist),
                                                               fold_twist(twist_at(x, y + kStep) - twist));
  }

  void cut_at_folds(int y, Span span) {
    int begin = span.begin;
    double last = 0;
    for (int x = span.begin; x < span.end; ++x) {
      const double twist = twist_at(x, y);
      const bool is_mapped = pattern_.covers(place_at(x, y));
      const bool is_left_out = !is_mapped || is_in_margin(x, y, twist);
      grid_.unmapped_pixels += is_mapped ? 0 : 1;
      if (is_left_out || std::abs(twist - last) > kPi / 2) {
        if (x > begin) add_piece(y, {begin, x, span.slice});
        begin = is_left_out ? x + 1 : x;
      }
      last = twist;
    }
    if (begin < span.end) add_piece(y, {begin, span.end, span.slice});
  }

  void add_piece(int y, Span span) {
    const int index = static_cast<int>(pieces_.size());
    pieces_.push_back({y, span, index});
    if (grid_.side == 1) return;
    std::vector<int>& others = by_square_[{span.begin / grid_.side, span.slice}];
    if (!has_folds_ && !others.empty()) {
      pieces_.back().joined_to = others.front();
      return;
    }
    for (auto other = others.rbegin(); other != others.rend() && pieces_[*other].y >= y - 1; ++other) {
      const Span& above = pieces_[*other].span;
      const int x = std::max(span.begin, above.begin);
      if (x >= std::min(span.end, above.end) || std::abs(twist_at(x, y) - twist_at(x, y - 1)) > kPi / 2) continue;
      const std::array roots{root_of(*other), root_of(index)};
      pieces_[std::ranges::max(roots)].joined_to = std::ranges::min(roots);
    }
    others.push_back(index);
  }

  int root_of(int piece) const {
    while (pieces_[piece].joined_to != piece) piece = pieces_[piece].joined_to;
    return piece;
  }

  const PlateView& view_;
  Pattern pattern_;
  double margin_;
  bool has_folds_;
  Grid& grid_;
  std::vector<Piece> pieces_;
  std::map<std::pair<int, int>, std::vector<int>> by_square_;  // by its column and slice
};

}  // namespace

PlatePoint PlateView::place_of(PixelVector pixel) const {
  return {(pixel.x - geometry.center.x) * (geometry.mirror == Mirror::kLeftRight ? -pixel_um : pixel_um),
          (geometry.center.y - pixel.y) * (geometry.mirror == Mirror::kTopBottom ? -pixel_um : pixel_um)};
}

Grid::Grid(const Regions& slice_regions, const PlateView& view, int square_side, double fold_margin)
    : Regions(0, static_cast<int>(slice_regions.rows.size())), side(square_side) {
  BandCutter cutter(view, fold_margin, *this);
  for (int y = 0; y < std::ssize(rows); ++y) {
    for (const Span& span : slice_regions.rows[y]) cutter.add(y, span);
    if ((y + 1) % side == 0 || y + 1 == std::ssize(rows)) cutter.finish_band();
  }
}

Regions Grid::joined_by_slice(int slice_count) const {
  Regions joined(slice_count, static_cast<int>(rows.size()));
  for (int y = 0; y < std::ssize(rows); ++y) {
    for (const Span& span : rows[y]) joined.add(y, {span.begin, span.end, slices[span.slice]});
  }
  return joined;
}

Grid Grid::sample(int most_regions, long most_pixels) const {
  constexpr int kBandRows = 4;
  // Slivers are the noisiest, and go first.
  const long sliver = quantile(pixels, 0.75, 0) / 4;
  std::vector<int> chosen;
  for (int region = 0; region < count(); ++region) {
    if (pixels[region] >= sliver) chosen.push_back(region);
  }
  // At random, since any regular choice could fall in step with a grating.
  Random random(1);
  std::vector<bool> is_kept(count());
  long kept_pixels = 0;
  for (int i = 0; i < std::min<int>(most_regions, static_cast<int>(chosen.size())); ++i) {
    std::swap(chosen[i], chosen[i + random.below(static_cast<int>(chosen.size()) - i)]);
    is_kept[chosen[i]] = true;
    kept_pixels += pixels[chosen[i]];
  }
  const long stride = std::clamp<long>(kept_pixels / most_pixels, 1, std::max(side / kBandRows / 2, 1));

  Grid some = *this;
  static_cast<Regions&>(some) = Regions(0, static_cast<int>(rows.size()));
  some.slices.clear();
  std::vector<int> labels(count(), -1);
  for (int y = 0; y < std::ssize(rows); ++y) {
    for (const Span& span : rows[y]) {
      if (!is_kept[span.slice] || y / kBandRows % stride != 0) continue;
      if (labels[span.slice] < 0) {
        labels[span.slice] = some.count();
        some.pixels.push_back(0);
        some.slices.push_back(slices[span.slice]);
      }
      some.add(y, {span.begin, span.end, labels[span.slice]});
    }
  }
  return some;
}

int resolving_side(const Regions& slice_regions, const PlateView& view) {
  constexpr double kTurn = radians(15);
  constexpr double kStep = 0.25;
  const Pattern pattern(view.plate);
  const auto at = [&](double x, double y) { return pattern.at(pattern.on_plate(view.place_of({x, y}))); };
  const int stride = std::max(1, static_cast<int>(view.geometry.outer_radius / 25));
  std::vector<double> rates;
  for (int y = 0; y < std::ssize(slice_regions.rows); y += stride) {
    for (const Span& span : slice_regions.rows[y]) {
      for (int x = span.begin; x < span.end; x += stride) {
        const std::array near{at(x, y), at(x + kStep, y), at(x, y + kStep)};
        const auto rate_of = [&](double Alignment::* angle) {
          return std::hypot(fold_twist(near[1].*angle - near[0].*angle), fold_twist(near[2].*angle - near[0].*angle)) /
                 kStep;
        };
        rates.push_back(std::max(rate_of(&Alignment::front), rate_of(&Alignment::twist)));
      }
    }
  }
  return static_cast<int>(std::clamp(kTurn / quantile(std::move(rates), 0.8, 0), 1.0, 1e5));
}

}  // namespace twistbench
