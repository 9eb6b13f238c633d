#pragma once

#include <algorithm>
#include <vector>

#include "analysis/tomography/image.hpp"

namespace twistbench {

// Columns [begin, end) of one row that lie in one region.
struct Span {
  int begin = 0;
  int end = 0;
  int slice = 0;  // the region's number
};

// Labelled pixels, of which each label gets one Stokes vector. The labels say nothing of the plate's pattern.
struct Regions {
  std::vector<std::vector<Span>> rows;  // from left to right
  std::vector<long> pixels;             // in each region

  Regions(int count, int height) : rows(height), pixels(count) {}

  int count() const { return static_cast<int>(pixels.size()); }
  // -1 if the pixel lies in none.
  int at(int x, int y) const {
    if (y < 0 || y >= std::ssize(rows)) return -1;
    const auto span = std::ranges::upper_bound(rows[y], x, {}, &Span::end);
    return span != rows[y].end() && span->begin <= x ? span->slice : -1;
  }

  // A row's spans must come from left to right.
  void add(int y, Span span) {
    pixels[span.slice] += span.end - span.begin;
    if (!rows[y].empty() && rows[y].back().end == span.begin && rows[y].back().slice == span.slice) {
      rows[y].back().end = span.end;
    } else {
      rows[y].push_back(span);
    }
  }
};

}  // namespace twistbench
