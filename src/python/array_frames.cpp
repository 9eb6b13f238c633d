#include "src/python/array_frames.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "src/experiment/input_state.hpp"

namespace twistbench {
namespace {

template <class Value>
void copy_page(const ArrayView& view, std::ptrdiff_t page, Image<Value>& image) {
  const auto width = static_cast<std::ptrdiff_t>(view.type.bytes_for(1));
  std::string gathered(image.width * width, '\0');
  for (int y = 0; y < image.height; ++y) {
    const char* row = view.start + page * view.strides[0] + y * view.strides[1];
    for (int x = 0; view.strides[2] != width && x < image.width; ++x)
      std::memcpy(&gathered[x * width], row + x * view.strides[2], width);
    view.type.unpack(view.strides[2] == width ? row : gathered.data(), image.width, image.row(y));
  }
}

InputState state_named(const std::string& name) {
  const std::optional<InputState> state = parse_input_state(name);
  if (!state) throw InputError(fmt::format("expected a state H, V, D, A, R or L, found '{}'", name));
  return *state;
}

// Repeats come first. A last axis of colours would otherwise pass for the columns of a very narrow picture.
ArrayView grey_view(ArrayView view, std::optional<ColourChannel> channel, const std::string& name) {
  const auto [first, second, last] = view.shape;
  const bool is_colour = first > 1 && (last == 3 || last == 4);
  if (is_colour && channel)
    return {view.start + static_cast<int>(*channel) * view.strides[2],
            view.type,
            {1, first, second},
            {0, view.strides[0], view.strides[1]}};
  if (is_colour)
    throw InputError(name + " is in colour; say which channel to use with images.channel: red, green or blue");
  if (last < std::min(first, second) / 2) {
    throw InputError(
        fmt::format("{} has the shape ({}, {}, {}); repeats must be its first axis, as after "
                    "numpy.moveaxis(frame, -1, 0)",
                    name, first, second, last));
  }
  return view;
}

}  // namespace

ArrayFrames::ArrayFrames(std::vector<NamedFrame> frames, std::optional<ArrayView> dark, const ImportOptions& options)
    : channel_(options.images.files.channel) {
  const ImageSpec& images = options.images;
  if (images.listed_settings() > 0 || images.mosaic)
    throw InputError("frames in memory are named by their states, so images can give no angles");
  if (!images.dark_files.empty() && !dark)
    throw InputError("images.dark: for frames in memory, expected a number or an array");
  series.analyser.is_left_handed = images.flip_s3;
  series.dark_known = dark || images.dark_level;
  series.darks.push_back({dark ? std::optional(keep(*dark, "the dark")) : std::nullopt, images.dark_level.value_or(0)});
  // In the order that a folder would give them.
  std::ranges::stable_sort(frames, {}, [&](const NamedFrame& frame) {
    const std::string input = state_named(frame.input).label;
    return std::tuple(frame.vpp, std::ranges::find(options.inputs, input, &InputState::label), input,
                      std::ranges::find(kStateNames, state_named(frame.state).label));
  });
  for (const NamedFrame& frame : frames) {
    if (frame.vpp && !(*frame.vpp >= 0 && *frame.vpp <= kMaxVrms))
      throw InputError(fmt::format("expected a voltage from 0 to {}, found {}", kMaxVrms, *frame.vpp));
    const PointLabel label{static_cast<int>(series.points.size()) + 1,
                           frame.vpp ? std::optional(Voltage::of(Vpp{*frame.vpp}, options.waveform)) : std::nullopt,
                           images.flip_input_s3 ? with_s3_flipped(state_named(frame.input)) : state_named(frame.input)};
    if (&frame == frames.data() || (&frame)[-1].vpp != frame.vpp || (&frame)[-1].input != frame.input)
      series.points.emplace_back().label = label;
    const InputState state = state_named(frame.state);
    FrameInfo& info = series.points.back().frames.emplace_back();
    info.setting.label = state.label;
    info.setting.named = state.vector;
    info.stored = keep(frame.pixels, fmt::format("the frame {} of {}", state.label, label.describe()));
  }
}

StoredFrame ArrayFrames::keep(const ArrayView& pixels, std::string name) {
  const ArrayView grey = grey_view(pixels, channel_, name);
  checked_image_size(name, grey.shape[2], grey.shape[1]);
  arrays_.emplace_back(grey, name);
  return {arrays_.size() - 1, std::move(name)};
}

void ArrayFrames::read(std::size_t id, RepeatSink& sink) const {
  const auto& [view, name] = arrays_[id];
  const ImageSize size{static_cast<int>(view.shape[2]), static_cast<int>(view.shape[1])};
  for (std::ptrdiff_t page = 0; page < view.shape[0]; ++page) {
    if (view.type.fits_counts()) {
      copy_page(view, page, reshape_as<std::uint16_t>(sink.next(name), size));
    } else {
      copy_page(view, page, reshape_as<float>(sink.next(name), size));
    }
  }
}

}  // namespace twistbench
