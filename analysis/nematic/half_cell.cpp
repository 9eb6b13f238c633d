#include "analysis/nematic/half_cell.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <span>

#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

// With f = 1 + κ sin²θ, h = cos²θ (1 + τ sin²θ) and e = 1 + γ sin²θ (see MaterialRatios), the Euler-Lagrange equations
// of the Frank energy have the first integrals
//   φ' = A / h,    field = D / e,    f θ'² = (sin²θm - sin²θ) Q(θ),
//   Q = D² / (e e_m) + (K2/K1) A² (1 - τ + τ (sin²θ + sin²θm)) / (h h_m),
// where A is the twist's torque, D the electric displacement, and m marks the mid-plane. The depth is ∫ dθ / θ'; the
// voltage and the twist weight it by 1/e and A/h. The scale is free, and is fixed by Q(θm) = (W - w0) / tanh W.

constexpr int kNodes = GaussPanel::kNodes;
using Panel = HalfCell::Panel;
using Values = GaussPanel::Values;

// What the integrands need to know of the mid-plane.
struct Midplane {
  double rise;             // W - w0, never exactly 0
  double decay;            // exp(-2W)
  double decay_remainder;  // 1 - exp(-2W)
  double tanh;
  double cos2;
  double twist_factor;  // 1 + τ sin²θm
  double coupling;      // 1 - τ + 2τ sin²θm

  Midplane(const MaterialRatios& ratios, double top, double surface)
      : rise(top == surface ? 1e-200 : top - surface),
        decay(std::exp(-2 * top)),
        decay_remainder(top < 0.5 ? -std::expm1(-2 * top) : 1 - decay),
        tanh(decay_remainder / (1 + decay)),
        cos2(4 * decay / square(1 + decay)),
        twist_factor(1 + ratios.tau * square(tanh)),
        coupling(twist_factor - ratios.tau * cos2) {}
};

// Returns the largest slope/base in size, which bounds the torque.
TWISTBENCH_VECTORIZED double fill_nodes(std::span<Panel> panels, const MaterialRatios ratios, const Midplane mid,
                                        double surface) {
  const Values nodes = GaussPanel::get().nodes;
  const double norm = 1 / square(1 + mid.decay);
  const double coth = 1 / mid.tanh;
  const double torque_factor = ratios.twist_over_splay / square(mid.twist_factor);
  double steepest = 0;
  for (Panel& panel : panels) {
    const double start = panel.start;
    const double half_width = panel.half_width;
#pragma omp simd reduction(max : steepest)
    for (int i = 0; i < kNodes; ++i) {
      const double s = start + half_width * (nodes[i] + 1);
      const double gap = mid.rise * s * s;
      // The cap keeps the vector routine on its fast path; exp(-80) is already lost in the sum.
      const double remainder = -std::expm1(-2 * std::min(surface + mid.rise - gap, 40.0));
      const double decay = 1 - remainder;
      const double shortfall =  // 1 - cos²θm / cos²θ
          -std::expm1(-2 * std::min(gap, 40.0)) * (remainder + decay * mid.decay_remainder) * norm;
      const double inverse = 1 / square(1 + decay);
      const double sin2 = remainder * remainder * inverse;
      const double cos2 = 4 * decay * inverse;
      const double field = 1 / (1 + ratios.gamma * sin2);
      const double twist = 1 / (1 + ratios.tau * sin2);
      const double electric = ratios.gamma * cos2 * field;
      const double elastic =
          (ratios.tau * mid.cos2 * mid.twist_factor + mid.coupling * (mid.twist_factor - ratios.tau * cos2)) * twist;
      panel.scale[i] = 2 * half_width * std::sqrt((1 + ratios.kappa * sin2) * gap / shortfall);
      panel.base[i] = coth * (1 + shortfall * electric);
      panel.slope[i] = -shortfall / mid.rise * torque_factor * (mid.coupling * electric + elastic);
      panel.twist_per_depth[i] = (1 - shortfall) * twist;
      panel.field_per_depth[i] = field;
      steepest = std::max(steepest, -panel.slope[i] / panel.base[i]);
    }
  }
  return steepest;
}

struct Integrals {
  double depth = 0;
  double field = 0;
  double twist = 0;
  double twist_per_torque = 0;  // the derivative
};

TWISTBENCH_VECTORIZED Integrals integrate(std::span<Panel> panels, double torque) {
  const Values weights = GaussPanel::get().weights;
  double depth = 0;
  double field = 0;
  double twist = 0;
  double derivative = 0;
  for (Panel& panel : panels) {
#pragma omp simd reduction(+ : depth, field, twist, derivative)
    for (int i = 0; i < kNodes; ++i) {
      const double inverse = 1 / (panel.base[i] + panel.slope[i] * torque * torque);
      panel.depth_rate[i] = panel.scale[i] * std::sqrt(inverse);
      const double step = weights[i] * panel.depth_rate[i];
      depth += step;
      field += step * panel.field_per_depth[i];
      twist += step * panel.twist_per_depth[i];
      derivative += step * panel.twist_per_depth[i] * panel.base[i] * inverse;
    }
  }
  return {depth, field, torque * twist, derivative};
}

struct Point {
  double x;
  double y;
};

Point upper_square_root(double x, double y) {
  const double size = std::sqrt(x * x + y * y);
  return {std::sqrt((size + x) / 2), std::sqrt((size - x) / 2)};
}

// The widest panel from `start` whose centre stays `clearance` half widths away from a singular point.
double half_width_clearing(Point singular, double start, double clearance) {
  const double ahead = singular.x - start;
  const double excess = square(clearance) - 1;
  return (std::sqrt(square(ahead) + excess * (square(ahead) + square(singular.y))) - ahead) / excess;
}

// The integral of an interpolated rate from the panel's middle, as a polynomial on [-1, 1].
struct Integral {
  Values terms{};

  explicit Integral(const Values& rate) {
    const GaussPanel& rule = GaussPanel::get();
    for (int node = 0; node < kNodes; ++node) {
#pragma omp simd
      for (int p = 0; p < kNodes; ++p) terms[p] += rate[node] * rule.integral_terms[node][p];
    }
  }
  double at_end(double sign) const {
    double sum = 0;
    for (int p = 0; p < kNodes; p += 2) sum += sign * terms[p] + terms[p + 1];
    return sum;
  }
};

constexpr int kBlock = 8;
using Block = std::array<double, kBlock>;

inline void evaluate(const Integral& integral, const Block& x, Block& value, Block& rate) {
#pragma omp simd
  for (int i = 0; i < kBlock; ++i) {
    double sum = 0;
    double derivative = 0;
#pragma GCC unroll 16
    for (int p = kNodes - 1; p >= 0; --p) {
      derivative = derivative * x[i] + sum;
      sum = sum * x[i] + integral.terms[p];
    }
    value[i] = sum * x[i];
    rate[i] = derivative * x[i] + sum;
  }
}

// Newton's method for the points of a panel at which the depth takes the given values.
inline Block invert(const Integral& depth, const Block& targets, double at_left, double at_right) {
  Block x;
  for (int i = 0; i < kBlock; ++i) x[i] = 2 * (targets[i] - at_left) / (at_right - at_left) - 1;
  for (int pass = 0; pass < 20; ++pass) {
    Block value;
    Block rate;
    evaluate(depth, x, value, rate);
    double moved = 0;
#pragma omp simd reduction(+ : moved)
    for (int i = 0; i < kBlock; ++i) {
      const double step = (targets[i] - value[i]) / rate[i];
      x[i] = std::min(std::max(x[i] + step, -1.001), 1.001);
      moved += step * step;
    }
    if (moved < 1e-13) break;
  }
  return x;
}

struct Sampling {
  double top;
  double rise;
  double torque;
  double half_twist;
  double depth;  // of the whole half cell
};

TWISTBENCH_VECTORIZED void sample_panels(std::span<const Panel> panels, const Sampling state,
                                         DirectorProfile& profile) {
  const int layers = profile.layers();
  const auto distance_from_midplane = [&](int index) { return state.depth * (layers - 2 * index) / layers; };
  int index = layers / 2;
  double depth_so_far = 0;
  double twist_so_far = 0;
  for (const Panel& panel : panels) {
    Values twist_rate;
    for (int i = 0; i < kNodes; ++i) twist_rate[i] = state.torque * panel.twist_per_depth[i] * panel.depth_rate[i];
    const Integral depth(panel.depth_rate);
    const Integral twist(twist_rate);
    const double left = depth.at_end(-1);
    const double right = depth.at_end(1);
    const double depth_at_middle = depth_so_far - left;
    const double twist_at_middle = twist_so_far - twist.at_end(-1);
    depth_so_far = depth_at_middle + right;
    twist_so_far = twist_at_middle + twist.at_end(1);
    // Index 0, the surface, is known; every other depth lies well inside the last panel's end.
    const int last = std::max(1, static_cast<int>(std::ceil(layers * (1 - depth_so_far / state.depth) / 2)));
    while (index >= last) {
      const int count = std::min(kBlock, index - last + 1);
      Block targets;
      for (int i = 0; i < kBlock; ++i) targets[i] = distance_from_midplane(std::max(index - i, last)) - depth_at_middle;
      const Block x = invert(depth, targets, left, right);
      Block turned;
      Block tilt;
      evaluate(twist, x, turned, tilt);
#pragma omp simd
      for (int i = 0; i < kBlock; ++i) {
        const double w = state.top - state.rise * square(panel.start + panel.half_width * (x[i] + 1));
        const double remainder = -std::expm1(-std::min(w, 40.0));
        tilt[i] = 2 * std::atan(remainder / (2 - remainder));
      }
      for (int i = 0; i < count; ++i, --index) {
        profile.tilt[index] = tilt[i];
        profile.phi[index] = std::max(state.half_twist - twist_at_middle - turned[i], 0.0);
      }
    }
  }
}

}  // namespace

HalfCell::HalfCell(const MaterialRatios& ratios, double twist, double pretilt, int refinement)
    : ratios_(ratios),
      half_twist_(std::abs(twist) / 2),
      surface_(pretilt == 0 ? 0 : std::asinh(std::tan(pretilt))),
      clearance_(std::ldexp(2.2, refinement)),
      pole_distance_(std::atan(1 / std::sqrt(std::max({ratios.gamma, ratios.tau, ratios.kappa, 1.0})))) {
  panels_.reserve(6);
}

// The integrands have poles near w = ±i·pole_distance and branch points at w = -W and W - w = ±iπ/2.
void HalfCell::place_panels() {
  const double rise = top_ == surface_ ? 1e-100 : top_ - surface_;
  const std::array singular_points{upper_square_root(top_ / rise, pole_distance_ / rise),
                                   upper_square_root(2 * top_ / rise, 0), upper_square_root(0, kPi / 2 / rise)};
  panels_.clear();
  for (double start = 0; start < 1 - 1e-12;) {
    double half_width = (1 - start) / 2;
    for (const Point singular : singular_points) {
      half_width = std::min(half_width, half_width_clearing(singular, start, clearance_));
    }
    Panel& panel = panels_.emplace_back();
    panel.start = start;
    panel.half_width = half_width;
    start += 2 * half_width;
  }
}

// Newton's method from the last state's torque, kept inside the range where the integrands are real.
void HalfCell::match_twist() {
  const double steepest = fill_nodes(panels_, ratios_, Midplane(ratios_, top_, surface_), surface_);
  double low = 0;
  double high = steepest > 0 ? 1 / std::sqrt(steepest) : std::numeric_limits<double>::infinity();
  if (torque_ >= high) torque_ = high / 2;
  for (int pass = 0; pass < 100; ++pass) {
    const Integrals sums = integrate(panels_, torque_);
    depth_ = sums.depth;
    field_ = sums.field;
    twist_error_ = sums.twist - half_twist_;
    const double step = -twist_error_ / sums.twist_per_torque;
    if (std::abs(step) <= 2e-15 * torque_) return;
    (twist_error_ < 0 ? low : high) = torque_;
    const double next = torque_ + step;
    torque_ = next > low && next < high ? next : (low + high) / 2;
  }
}

double HalfCell::take_state(double top) {
  top_ = top;
  place_panels();
  match_twist();
  const Midplane mid(ratios_, top_, surface_);
  const double displacement_squared =
      square(1 + ratios_.gamma * square(mid.tanh)) *
      (mid.rise / mid.tanh - ratios_.twist_over_splay * mid.coupling * square(torque_ / mid.twist_factor));
  return displacement_squared * square(2 / kPi * field_);
}

bool HalfCell::verified() const {
  double tail = 0;
  for (const Panel& panel : panels_) {
    for (const Values& filter : GaussPanel::get().tail) {
      tail += std::abs(std::inner_product(filter.begin(), filter.end(), panel.depth_rate.begin(), 0.0));
    }
  }
  // The first neglected term is smaller than these, and integrating divides it by its order.
  return tail * std::max(top_, 1.0) < 2e-8 * depth_ && std::abs(twist_error_) < 1e-11;
}

double HalfCell::beta(double ratio) const {
  return torque_ * Midplane(ratios_, top_, surface_).cos2 * 2 * field_ / (kPi * ratio);
}

void HalfCell::sample(DirectorProfile& profile) const {
  sample_panels(panels_, {top_, top_ - surface_, torque_, half_twist_, depth_}, profile);
}

}  // namespace twistbench
