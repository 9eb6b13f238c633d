#pragma once

#include "drivers/camera/controls.hpp"

// Which GenICam features a measurement depends on. The names are those in the makers' own descriptions.
namespace twistbench {

class GenicamFeatures : public CameraControls {
 public:
  // The entries of an enumeration that are on offer.
  virtual std::vector<std::string> choices(const std::string& name) = 0;
  // Nothing unless the feature is a real number.
  virtual std::optional<std::string> minimum(const std::string& name) = 0;
};

// Switches off curves, knees, automatics, filters and test patterns.
void make_counts_plain(GenicamFeatures& features, BorrowedControls& borrowed);
// Mirroring and odd offsets would hand each pixel its neighbour's polarizer, so they are undone. Binning is SetupError.
void show_mosaic_as_built(GenicamFeatures& features, BorrowedControls& borrowed, const DriverContext& context);
// What setting a software trigger changes.
void remember_triggers(GenicamFeatures& features, BorrowedControls& borrowed);
std::string describe_features(BorrowedControls& borrowed);

}  // namespace twistbench
