#pragma once

#include <memory>
#include <vector>

namespace twistbench {

inline constexpr int kMaxSlices = 720;

// x to the right, y up, and the origin at the plate's centre.
struct PlatePoint {
  double x_um = 0;
  double y_um = 0;
};

// A matrix that lies on the plate, with its middle at the origin and its rows running down.
struct PlateMap {
  std::shared_ptr<const std::vector<double>> values{};  // row by row; null if there is no map
  int columns = 0;
  double pixel_um = 0;

  int rows() const { return static_cast<int>(values->size()) / columns; }
};

// A surface aligns the director at the sum of its terms: offset + q × azimuth, a grating, a lens and a map.
struct Surface {
  double q = 0;
  double offset = 0;
  double period_um = 0;  // of a half turn along `direction`; 0 without a grating
  double direction = 0;
  double first_ring_um = 0;  // the radius of the first half turn, negative to reverse it; 0 without a lens
  PlateMap map{};            // of angles, which count modulo π

  bool needs_scale() const { return period_um != 0 || first_ring_um != 0 || map.values; }
};

// How the thickness departs from the cell's own: the sum of a wedge, a bow and a map in µm.
struct Relief {
  double wedge_x_um_per_mm = 0;
  double wedge_y_um_per_mm = 0;
  double bow_um_per_mm2 = 0;
  PlateMap map{};

  bool is_flat() const {
    return wedge_x_um_per_mm == 0 && wedge_y_um_per_mm == 0 && bow_um_per_mm2 == 0 && !map.values;
  }
};

// The director at one place of the plate: its angle on the front surface, in the laboratory, and its twist.
struct Alignment {
  double front = 0;
  double twist = 0;
};

class DepartureMap;

struct Plate {
  Surface front;  // light enters here
  Surface back;
  int slices = 1;
  bool continuous = false;       // the pattern has no steps, and slices are only bins
  double rotation = 0;           // of the whole plate about the beam
  std::vector<double> twists{};  // overrides back minus front: one value, or one for each slice

  Relief relief{};
  PlatePoint displacement{};  // of its centre from where the measurement puts it, in the laboratory
  std::shared_ptr<const DepartureMap> departures{};  // from all of the above; null without any

  bool has_scaled_pattern() const { return front.needs_scale() || back.needs_scale(); }
  // Then the azimuth does not say all about a place, and the three functions below give only its part.
  bool needs_scale() const { return has_scaled_pattern() || !is_even(); }
  bool is_even() const { return relief.is_flat() && !departures; }
  bool is_stepped() const { return slices > 1 && !continuous; }

  // At the middle of the slice.
  Alignment of_slice(int slice) const;
  // At an azimuth of the plate's own frame.
  Alignment at(double azimuth) const;
  int slice_at(double azimuth) const;
  // With further angles on each surface, such as a grating's at some place.
  Alignment with_terms(double azimuth, double more_front, double more_back) const;
};

// Into (-90°, 90°].
double fold_twist(double twist);

}  // namespace twistbench
