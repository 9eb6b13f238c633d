#pragma once

#include <functional>

#include "src/experiment/experiment.hpp"
#include "src/store/measurements.hpp"

namespace twistbench {

using MapSink = std::function<void(const PointLabel&, const StokesMaps&)>;

// From frames to slice vectors, one point at a time. Without a sink, no full-size maps are computed.
// A point that cannot be read becomes a problem in the findings; if none can, that is InputError.
Measurements measure_capture(const Capture& capture, const Experiment& experiment, const MapSink& map_sink = {});

// The same from a point polarimeter's CSV.
Measurements measure_table(const fs::path& file, const Experiment& experiment);

}  // namespace twistbench
