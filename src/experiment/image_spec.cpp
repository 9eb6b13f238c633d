#include "src/experiment/image_spec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "src/experiment/bench_spec.hpp"
#include "src/experiment/fields.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using namespace fields;

constexpr Range kPosition{-kMaxImageSide, 2 * kMaxImageSide};
constexpr Range kLength{0, 2 * kMaxImageSide};

PixelVector as_position(const YamlNode& node) {
  const auto [column, row] = as_pair(node, kPosition, "[column, row]");
  return {column, row};
}

void read_states(const YamlNode& node, ImageSpec& images) {
  std::vector<Field> table;
  std::set<std::string> spellings;
  table.reserve(kStateNames.size());
  for (const std::string_view name : kStateNames) {
    table.push_back({name, [&](const YamlNode& value) {
                       images.states[value.key] = as_text(value);
                       if (!spellings.insert(fold(value.text)).second) value.refuse("two states have this name");
                     }});
  }
  read_map(node, table);
}

void read_pages(const YamlNode& node, ImageSpec& images) {
  std::vector<std::string> names(kStateNames.begin(), kStateNames.end());
  names.emplace_back("none");
  for (const YamlNode* item : as_items(node)) {
    const std::string& name = names[index_of_word(*item, names)];
    images.pages.push_back(name == "none" ? "" : name);
  }
  if (std::ranges::all_of(images.pages, &std::string::empty)) node.refuse("every page is left out");
}

void read_dark(const YamlNode& node, ImageSpec& images) {
  if (is_numeric(node)) {
    images.dark_level = as_number(node, {-1e12, 1e12});
  } else {
    images.dark_files = as_path(node);
  }
}

void read_radii(const YamlNode& node, ImageSpec& images) {
  const auto [inner, outer] = images.geometry.radii.emplace(as_pair(node, kLength, "[inner, outer]"));
  if (inner >= outer) node.refuse("expected [inner, outer], with the inner radius the smaller");
}

void read_reference(const YamlNode& node, ImageSpec& images) {
  Disc& disc = images.frames.reference.emplace();
  read_map(node, {{"center_px", [&](const YamlNode& value) { disc.center = as_position(value); }},
                  {"radius_px", number(disc.radius, {1, kLength.high})}});
  require_keys(node, {"center_px", "radius_px"});
}

RawLayout read_raw_layout(const YamlNode& node) {
  using Kind = SampleType::Kind;
  using Packing = RawLayout::Packing;
  RawLayout layout;
  std::pair<SampleType, Packing> format;
  std::endian order = std::endian::little;
  read_map(node,
           {{"size_px",
             [&](const YamlNode& value) {
               as_pair(value, {2, kMaxImageSide}, "[columns, rows]");
               layout.size = {static_cast<int>(as_integer(value.children[0], kLength)),
                              static_cast<int>(as_integer(value.children[1], kLength))};
             }},
            {"type", choice<std::pair<SampleType, Packing>>(format,
                                                            {"uint8", "uint16", "uint32", "int16", "int32", "float32",
                                                             "float64", "mono10p", "mono12p", "mono12packed"},
                                                            {{{Kind::kUnsigned, 8}, {}},
                                                             {{Kind::kUnsigned, 16}, {}},
                                                             {{Kind::kUnsigned, 32}, {}},
                                                             {{Kind::kSigned, 16}, {}},
                                                             {{Kind::kSigned, 32}, {}},
                                                             {{Kind::kFloat, 32}, {}},
                                                             {{Kind::kFloat, 64}, {}},
                                                             {{Kind::kUnsigned, 16}, Packing::kMono10p},
                                                             {{Kind::kUnsigned, 16}, Packing::kMono12p},
                                                             {{Kind::kUnsigned, 16}, Packing::kMono12Packed}})},
            {"byte_order", choice<std::endian>(order, {"little", "big"}, {std::endian::little, std::endian::big})},
            {"header_bytes", integer(layout.header_bytes, {0, 1e9})}});
  require_keys(node, {"size_px", "type"});
  std::tie(layout.type, layout.packing) = format;
  if (layout.packing != Packing::kNone && order == std::endian::big) node.refuse("a packed type has no byte_order");
  layout.type.swap_bytes = order != std::endian::native;
  return layout;
}

void read_centers(const YamlNode& node, GeometryOptions& geometry) {
  if (node.children.empty()) node.expected("a [column, row] for each analyser setting, by its state or in their order");
  for (const YamlNode& item : node.children) geometry.setting_centers.emplace_back(item.key, as_position(item));
}

void require_one_scheme(const YamlNode& node, const ImageSpec& images) {
  const std::size_t waveplates = images.waveplate_angles.size();
  const std::size_t polarizers = images.polarizer_angles.size();
  const bool by_angles = waveplates + polarizers > 0 || images.mosaic;
  if (static_cast<int>(by_angles) + static_cast<int>(!images.states.empty()) + static_cast<int>(!images.pages.empty()) >
      1) {
    node.refuse("expected only one of: states, pages, or the angles (waveplate_deg, polarizer_deg, mosaic_deg)");
  }
  if (images.mosaic && polarizers > 0) node.refuse("mosaic_deg and polarizer_deg exclude each other");
  if (waveplates > 0 && polarizers == 0 && !images.mosaic)
    node.refuse("waveplate_deg needs polarizer_deg, the angle of the polarizer behind it");
  if (waveplates > 1 && polarizers > 1 && waveplates != polarizers) {
    node.refuse(fmt::format("waveplate_deg has {} angles and polarizer_deg {}; expected as many, or one", waveplates,
                            polarizers));
  }
  if (images.listed_settings() > kMaxSettings)
    node.refuse(fmt::format("over the limit of {} analyser settings", kMaxSettings));
  if (const YamlNode* key = node.find("retardance_deg"); key != nullptr && waveplates == 0) {
    key->refuse("this needs waveplate_deg and polarizer_deg, since a state's name does not say how the optics stood");
  }
}

}  // namespace

bool ImageSpec::may_have_panes() const {
  constexpr double kNarrowestPanePx = 16;
  const auto& centers = geometry.setting_centers;
  const double least = std::max(kNarrowestPanePx, geometry.radii ? (*geometry.radii)[1] : 0);
  for (std::size_t i = 0; i < centers.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (std::hypot(centers[i].second.x - centers[j].second.x, centers[i].second.y - centers[j].second.y) < least)
        return false;
    }
  }
  return centers.size() > 1 && pages.empty() && !mosaic;
}

ImageSpec read_images(const YamlNode& node) {
  ImageSpec images;
  read_map(node,
           {{"pattern", text(images.pattern)},
            {"voltage_unit",
             choice<VoltageUnit>(images.voltage_unit, {"vpp", "vrms"}, {VoltageUnit::kVpp, VoltageUnit::kVrms})},
            {"states", [&](const YamlNode& value) { read_states(value, images); }},
            {"pages", [&](const YamlNode& value) { read_pages(value, images); }},
            {"waveplate_deg", [&](const YamlNode& value) { images.waveplate_angles = as_angles(value); }},
            {"polarizer_deg", [&](const YamlNode& value) { images.polarizer_angles = as_angles(value); }},
            {"retardance_deg", angle(images.retardance, {0, 360})},
            {"mosaic_deg", [&](const YamlNode& value) { images.mosaic = read_mosaic(value); }},
            {"channel", choice<ColourChannel>(images.files.channel, {"red", "green", "blue"},
                                              {ColourChannel::kRed, ColourChannel::kGreen, ColourChannel::kBlue})},
            {"array",
             [&](const YamlNode& value) {
               for (const YamlNode* item : as_items(value)) images.files.arrays.push_back(as_text(*item));
             }},
            {"raw", [&](const YamlNode& value) { images.files.raw = read_raw_layout(value); }},
            {"centers_px", [&](const YamlNode& value) { read_centers(value, images.geometry); }},
            {"dark", [&](const YamlNode& value) { read_dark(value, images); }},
            {"center_px", [&](const YamlNode& value) { images.geometry.center = as_position(value); }},
            {"radius_px", [&](const YamlNode& value) { read_radii(value, images); }},
            {"margin_px", number_or_auto(images.geometry.margin, kLength)},
            {"shifts", choice<bool>(images.geometry.find_shifts, {"auto", "none"}, {true, false})},
            {"mirror", choice<Mirror>(images.geometry.mirror, {"none", "left-right", "top-bottom"},
                                      {Mirror::kNone, Mirror::kLeftRight, Mirror::kTopBottom})},
            {"pixel_um", number(images.geometry.pixel_um, kPixelUm)},
            {"normalized", flag(images.frames.normalized)},
            {"flip_s3", flag(images.flip_s3)},
            {"flip_input_s3", flag(images.flip_input_s3)},
            {"saturation_counts", number_or_auto(images.frames.saturation, {1e-12, 1e12})},
            {"reference", [&](const YamlNode& value) { read_reference(value, images); }}});
  require_one_scheme(node, images);
  if (images.geometry.center && !images.geometry.setting_centers.empty())
    node.refuse("expected center_px or centers_px, not both");
  if (images.frames.normalized && images.frames.reference)
    node.refuse("normalized frames are already shares of the light, and need no reference");
  return images;
}

}  // namespace twistbench
