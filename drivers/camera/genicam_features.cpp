#include "drivers/camera/genicam_features.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "drivers/errors.hpp"

namespace twistbench {
namespace {

constexpr std::array<PlainValue, 24> kPlainFeatures{{{"SequencerMode", "Off"},
                                                     {"SequenceEnable", "false"},
                                                     {"ExposureAuto", "Off"},
                                                     {"GainAuto", "Off"},
                                                     {"BlackLevelAuto", "Off"},
                                                     {"BalanceWhiteAuto", "Off"},
                                                     {"ContrastAuto", "Off"},
                                                     {"pgrExposureCompensationAuto", "Off"},
                                                     {"ExposureMode", "Timed"},
                                                     {"pgrHDRModeEnabled", "false"},
                                                     {"HDR_Mode", "Off"},
                                                     {"ContrastEnable", "false"},
                                                     {"BslContrast", "0"},
                                                     {"BslBrightness", "0"},
                                                     {"TestPattern", "Off"},
                                                     {"TestImageSelector", "Off"},
                                                     {"SharpeningEnable", "false", false},
                                                     {"DefectCorrectStaticEnable", "false", false},
                                                     {"SharpnessEnabled", "false", false},
                                                     {"pgrDefectPixelCorrectionEnable", "false", false},
                                                     {"DenoisingEnable", "false", false},
                                                     {"DefectMaskEnable", "false", false},
                                                     {"ConvolutionMode", "Off", false},
                                                     {"PgiMode", "Off", false}}};

// Once for each entry of the selector, or just once if the camera has none.
void for_each_selected(GenicamFeatures& features, BorrowedControls& borrowed, const std::string& selector,
                       const std::function<void()>& action) {
  const std::vector<std::string> entries = features.choices(selector);
  if (entries.empty()) action();
  borrowed.remember(selector);
  for (const std::string& entry : entries) {
    features.set(selector, entry);
    action();
    // Put back in reverse, the selector then comes before what it selects.
    borrowed.put_back_as(selector, entry);
  }
}

// Where an enumeration has no entry of the usual name, nothing says which of its own is the plain one.
void require_if_offered(GenicamFeatures& features, BorrowedControls& borrowed, PlainValue plain) {
  const std::vector<std::string> entries = features.choices(plain.name);
  if (!entries.empty() && std::string_view(plain.value) == "false") plain.value = "Off";
  if (entries.empty() || std::ranges::count(entries, plain.value) > 0) borrowed.require(plain);
}

// Gamma is often locked while its switch is off, and some cameras have no switch.
void make_gamma_plain(GenicamFeatures& features, BorrowedControls& borrowed) {
  bool has_switch = false;
  for (const char* name : {"GammaEnable", "GammaEnabled"}) {
    has_switch = has_switch || features.get(name);
    require_if_offered(features, borrowed, {name, "false"});
  }
  for (const PlainValue& plain : {PlainValue{"GammaSelector", "User"}, {"Gamma", "1"}}) {
    // A gamma in whole numbers has a unit of the maker's own.
    if (std::string_view(plain.name) == "Gamma" && !features.minimum(plain.name)) continue;
    if (has_switch) {
      borrowed.hold(plain.name, plain.value);
    } else {
      require_if_offered(features, borrowed, plain);
    }
  }
}

}  // namespace

void make_counts_plain(GenicamFeatures& features, BorrowedControls& borrowed) {
  for (const PlainValue& plain : kPlainFeatures) require_if_offered(features, borrowed, plain);
  make_gamma_plain(features, borrowed);
  for_each_selected(features, borrowed, "LUTSelector",
                    [&] { require_if_offered(features, borrowed, {"LUTEnable", "false"}); });
  for (const char* name : {"NoiseReductionAbs", "SharpnessEnhancementAbs"}) {
    if (const auto lowest = features.minimum(name)) borrowed.require({name, lowest->c_str(), false});
  }
}

void show_mosaic_as_built(GenicamFeatures& features, BorrowedControls& borrowed, const DriverContext& context) {
  for (const char* name : {"BinningHorizontal", "BinningVertical", "DecimationHorizontal", "DecimationVertical"}) {
    const std::string factor = features.get(name).value_or("1");
    if (factor != "1" && factor != "0")
      throw SetupError(
          fmt::format("the camera's {} is {}, which destroys a mosaic; set it to 1 with the maker's program", name,
                      escape_bytes(factor)));
  }
  std::string undone;
  const auto undo = [&](const char* name, const std::string& value) {
    const std::string before = features.get(name).value_or(value);
    if (before == value) return;
    if (!borrowed.hold(name, value))
      throw InstrumentError(
          fmt::format("camera: its {} stays at {}, which shifts the mosaic; set it to {} with the maker's program",
                      name, escape_bytes(before), value));
    undone += fmt::format("{}{} from {} to {}", undone.empty() ? "" : ", ", name, escape_bytes(before), value);
  };
  for (const char* name : {"ReverseX", "ReverseY"}) undo(name, "false");
  for (const char* name : {"OffsetX", "OffsetY"})
    undo(name, std::to_string(std::strtol(features.get(name).value_or("0").c_str(), nullptr, 10) / 2 * 2));
  if (undone.empty()) return;
  context.warn(
      fmt::format("mirroring and odd offsets shift a mosaic, so this run changes {}; bench.camera.mosaic_deg must be "
                  "the sensor's own layout",
                  undone));
}

void remember_triggers(GenicamFeatures& features, BorrowedControls& borrowed) {
  for (const char* name : {"AcquisitionMode", "AcquisitionFrameRateEnable", "AcquisitionFrameRateEnabled"})
    borrowed.remember(name);
  for_each_selected(features, borrowed, "TriggerSelector", [&] {
    // A camera that waits for a software trigger looks dead in every other program, and only a crash leaves it so.
    if (features.get("TriggerSource") == "Software") {
      borrowed.put_back_as("TriggerMode", "Off");
    } else {
      borrowed.remember("TriggerMode");
    }
    for (const char* name : {"TriggerSource", "TriggerActivation"}) borrowed.remember(name);
    // Most cameras take a new source only while the trigger is off.
    borrowed.put_back_as("TriggerMode", "Off");
  });
}

std::string describe_features(BorrowedControls& borrowed) {
  constexpr std::array kRecorded{"Gain",
                                 "GainRaw",
                                 "GainAbs",
                                 "BlackLevel",
                                 "BlackLevelRaw",
                                 "DigitalShift",
                                 "BlackLevelClampingEnable",
                                 "FfcEnable",
                                 "Gamma",
                                 "GammaEnable",
                                 "GammaEnabled",
                                 "ReverseX",
                                 "ReverseY",
                                 "OffsetX",
                                 "OffsetY",
                                 "Width",
                                 "Height",
                                 "BinningHorizontal",
                                 "BinningVertical",
                                 "DecimationHorizontal",
                                 "DecimationVertical"};
  return borrowed.describe(kRecorded);
}

}  // namespace twistbench
