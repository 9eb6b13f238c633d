#include "src/import/name_recognition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "analysis/errors.hpp"
#include "src/import/name_scan.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using Scans = std::vector<NameScan>;
using FrameKey = std::tuple<std::optional<double>, std::string, std::string>;

FrameKey key_of(const NameScan& scan) { return {scan.reading.volts, scan.reading.input, scan.reading.state}; }

[[noreturn]] void ask_for_pattern(const std::string& reason) {
  throw InputError(reason + "; say how to read the names with images.pattern, such as \"{vpp}Vpp/{state}.png\"");
}

[[noreturn]] void ask_for_states(const Scans& scans) {
  if (scans.empty()) throw InputError("the folder holds no image");
  std::vector<std::string> paths;
  for (const NameScan& scan : scans) paths.push_back(scan.reading.path);
  throw InputError(
      fmt::format("the names do not say which analyser setting each image is ({}), and a bare angle or number could "
                  "mean several. Settle it with images.states, such as {{H: \"0\", V: \"90\", D: \"45\", A: \"135\", "
                  "R: rcp, L: lcp}}; with images.waveplate_deg and images.polarizer_deg for numbered frames; with "
                  "images.pages for a stack; with a different centre for each in images.centers_px, if they lie "
                  "side by side; or with "
                  "images.mosaic_deg. images.pattern says where in a name to look",
                  join_some(paths, 4)));
}

// A word that is the same in all names of one shape, as in "sample A", is not their state.
void settle_states(Scans& scans) {
  std::map<std::size_t, std::vector<std::set<std::string>>> seen_by_count;
  for (const NameScan& scan : scans) {
    auto& seen = seen_by_count[scan.states.size()];
    seen.resize(scan.states.size());
    for (std::size_t i = 0; i < seen.size(); ++i) seen[i].insert(scan.states[i]);
  }
  std::string undecided;
  for (NameScan& scan : scans) {
    std::set<std::string> varying;
    for (std::size_t i = 0; i < scan.states.size(); ++i) {
      if (scan.states.size() == 1 || seen_by_count[scan.states.size()][i].size() > 1) varying.insert(scan.states[i]);
    }
    if (varying.size() == 1) scan.reading.state = *varying.begin();
    if (varying.size() > 1) undecided = scan.reading.path;
  }
  const auto with_two = std::ranges::count_if(
      scans, [](const NameScan& scan) { return scan.states.size() > 1 && scan.reading.state.empty(); });
  if (!undecided.empty() && 4 * with_two >= std::ssize(scans))
    ask_for_pattern(undecided + " names two states, and either could be the input");
}

// In a0, a45, a90 the letter is no state: the angle is.
void keep_named_states(Scans& scans) {
  settle_states(scans);
  const Scans all = scans;
  std::erase_if(scans, [](const NameScan& scan) { return scan.reading.state.empty(); });
  std::set<std::string> states;
  for (const NameScan& scan : scans) states.insert(scan.reading.state);
  const auto orthogonal = [&](const char* one, const char* other) {
    return states.contains(one) && states.contains(other);
  };
  const bool with_angles = std::ranges::count_if(all, [](const NameScan& scan) {
                             return scan.reading.state.empty() && std::ranges::count(scan.numbers, 45.0) > 0;
                           }) > 0;
  // Plain names of too few states are left to the estimator, which says what is missing.
  if (states.size() > 1 && scans.size() == all.size() &&
      std::ranges::all_of(all, [](const NameScan& scan) { return scan.numbers.empty(); }))
    return;
  if (!orthogonal("H", "V") && !orthogonal("D", "A") && (!orthogonal("R", "L") || with_angles)) ask_for_states(all);
}

// Where files of several shapes claim the same frame, the shape that covers the most frames is the series.
void keep_one_series(Scans& scans) {
  std::map<std::string, std::set<FrameKey>> coverage;
  std::map<FrameKey, std::vector<const NameScan*>> claims;
  for (const NameScan& scan : scans) {
    coverage[scan.shape].insert(key_of(scan));
    claims[key_of(scan)].push_back(&scan);
  }
  Scans kept;
  for (auto& [key, rivals] : claims) {
    const auto reach = [&](const NameScan* scan) { return coverage[scan->shape].size(); };
    const NameScan* best = std::ranges::max(rivals, {}, reach);
    for (const NameScan* rival : rivals) {
      if (rival->shape == best->shape) {
        kept.push_back(*rival);
      } else if (2 * reach(rival) > reach(best)) {
        ask_for_pattern(fmt::format("{} and {} could both be the same frame", best->reading.path, rival->reading.path));
      }
    }
  }
  scans = std::move(kept);
}

// The position, among a name's numbers, of the only one that differs within the group.
std::size_t varying_number(const std::vector<NameScan*>& group) {
  std::set<std::size_t> varying;
  for (const NameScan* scan : group) {
    for (std::size_t i = 0; i < scan->numbers.size(); ++i) {
      if (scan->numbers[i] != group[0]->numbers[i]) varying.insert(i);
    }
  }
  if (varying.size() != 1) {
    ask_for_pattern(fmt::format("nothing says how {} and {} differ", group[0]->reading.path, group[1]->reading.path));
  }
  return *varying.begin();
}

// Only a counter makes files repeats of one frame. Any other number may be a voltage or an angle.
void require_counter(const std::vector<NameScan*>& group, std::size_t position) {
  const std::string& shape = group[0]->shape;
  std::size_t mark = shape.find('#');
  for (std::size_t i = 0; i < position; ++i) mark = shape.find('#', mark + 1);
  std::string_view before = std::string_view(shape).substr(0, mark);
  before = before.substr(0, before.find_last_not_of("_- (") + 1);
  const bool labelled = std::ranges::any_of(std::array{"rep", "repeat", "frame", "shot", "take"},
                                            [&](const char* word) { return before.ends_with(word); });
  std::set<double> values;
  for (const NameScan* scan : group) values.insert(scan->numbers[position]);
  const bool counts = *values.begin() <= 1 && *values.rbegin() - *values.begin() + 1 == std::ssize(group) &&
                      std::ranges::all_of(values, [](double value) { return value == std::floor(value); });
  if (!labelled && !(counts && before.find('@') != std::string_view::npos)) {
    ask_for_pattern(fmt::format(
        "{} and {} differ by a number that could be a voltage ({{vpp}} or {{vrms}}) or count repeats ({{index}})",
        group[0]->reading.path, group[1]->reading.path));
  }
}

void number_within_frames(Scans& scans, const ImageSpec& images) {
  std::map<FrameKey, std::vector<NameScan*>> groups;
  for (NameScan& scan : scans) groups[key_of(scan)].push_back(&scan);
  for (const auto& [key, group] : groups) {
    if (group.size() == 1) continue;
    const std::size_t position = varying_number(group);
    if (images.listed_settings() <= 1) require_counter(group, position);
    for (NameScan* scan : group) scan->reading.index = scan->numbers[position];
  }
}

// "off" is 0 V where it stands in the place of the others' voltages. Elsewhere it may be the laser that is off.
void settle_zero_volts(Scans& scans, const std::vector<StateWord>& words, InputMark mark) {
  std::set<std::string> shapes;
  for (const NameScan& scan : scans) {
    if (scan.reading.volts) shapes.insert(scan.shape);
  }
  for (NameScan& scan : scans) {
    if (scan.reading.volts) continue;
    const NameScan zero = scan_name(with_zero_volts(scan.reading.path, "0vpp"), words, mark);
    if (!shapes.contains(zero.shape)) continue;
    scan.shape = zero.shape;
    scan.reading.volts = 0;
  }
}

// Returns the paths that it leaves out.
std::vector<std::string> settle_voltages(Scans& scans, const ImageSpec& images) {
  std::vector<std::string> left_out;
  if (std::ranges::any_of(scans, [](const NameScan& scan) { return scan.reading.volts.has_value(); })) {
    for (const NameScan& scan : scans) {
      if (!scan.reading.volts) left_out.push_back(scan.reading.path);
    }
    std::erase_if(scans, [](const NameScan& scan) { return !scan.reading.volts; });
  }
  for (NameScan& scan : scans) {
    if (!scan.reading.doubt.empty()) ask_for_pattern(fmt::format("{}: {}", scan.reading.path, scan.reading.doubt));
    if (scan.reading.volts == 0) scan.reading.unit = VoltageUnit::kVpp;
    if (!scan.reading.unit) scan.reading.unit = images.voltage_unit;
    if (scan.reading.volts && !scan.reading.unit) {
      throw InputError(
          fmt::format("{} does not say whether its volts are peak-to-peak or rms. Settle it with images.voltage_unit: "
                      "vpp or vrms, or with {{vpp}} or {{vrms}} in images.pattern",
                      scan.reading.path));
    }
  }
  return left_out;
}

RecognisedNames recognise_with(const std::vector<std::string>& paths, const ImageSpec& images, InputMark mark,
                               bool by_state) {
  const std::vector<StateWord> words = by_state ? state_words(images.states) : std::vector<StateWord>{};
  RecognisedNames names;
  Scans scans;
  for (const std::string& path : paths) {
    NameScan scan = scan_name(path, words, mark);
    if (scan.dark) {
      names.darks.push_back(path);
    } else {
      scans.push_back(std::move(scan));
    }
  }
  if (scans.empty() && !names.darks.empty())
    ask_for_pattern(
        fmt::format("every image that is not hidden has the word dark in its path ({})", join_some(names.darks, 2)));
  if (by_state) {
    keep_named_states(scans);
  } else {
    // With nothing in a name to go by, notes and tables beside real images are not taken for text matrices.
    const auto is_text = [](const NameScan& scan) {
      return scan.shape.ends_with(".txt") || scan.shape.ends_with(".csv");
    };
    if (!std::ranges::all_of(scans, is_text)) std::erase_if(scans, is_text);
    if (images.listed_settings() > 1 &&
        std::ranges::count_if(scans, [](const NameScan& scan) { return !scan.numbers.empty(); }) > 1) {
      std::erase_if(scans, [](const NameScan& scan) { return scan.numbers.empty(); });
    }
  }
  settle_zero_volts(scans, words, mark);
  names.without_voltage = settle_voltages(scans, images);
  keep_one_series(scans);
  number_within_frames(scans, images);
  for (NameScan& scan : scans) names.frames.push_back(std::move(scan.reading));
  return names;
}

}  // namespace

RecognisedNames recognise_names(const std::vector<std::string>& paths, const ImageSpec& images) {
  // An analyser has more settings than a sample has inputs.
  std::exception_ptr first_failure;
  std::optional<RecognisedNames> best;
  std::size_t most_states = 0;
  for (const InputMark mark : {InputMark::kBeforeFirst, InputMark::kAfterFirst, InputMark::kBeforeOnly}) {
    try {
      RecognisedNames names = recognise_with(paths, images, mark, !images.lists_analyser());
      std::set<std::string> states;
      for (const NameReading& frame : names.frames) states.insert(frame.state);
      if (!best || states.size() > most_states) best = std::move(names);
      most_states = std::max(most_states, states.size());
    } catch (const InputError&) {
      if (!first_failure) first_failure = std::current_exception();
    }
  }
  if (best) return std::move(*best);
  // Names that give a state mean a file for each setting, whatever else is wrong with them.
  const std::vector<StateWord> words = state_words(images.states);
  std::set<std::string> states;
  for (const std::string& path : paths) {
    for (const std::string& state : scan_name(path, words).states) states.insert(state);
  }
  if (!images.may_have_panes() || states.size() > 1) std::rethrow_exception(first_failure);
  return recognise_with(paths, images, InputMark::kBeforeFirst, false);
}

std::vector<NameReading> recognise_points(const std::vector<std::string>& paths, const ImageSpec& images) {
  Scans scans;
  for (const std::string& path : paths) scans.push_back(scan_name(path, {}));
  settle_zero_volts(scans, {}, InputMark::kBeforeFirst);
  if (const std::vector<std::string> left_out = settle_voltages(scans, images); !left_out.empty())
    ask_for_pattern(left_out.front() + " names no voltage, though others do");
  std::vector<NameReading> readings;
  for (NameScan& scan : scans) readings.push_back(std::move(scan.reading));
  return readings;
}

}  // namespace twistbench
