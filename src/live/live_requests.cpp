#include "src/live/live_requests.hpp"

#include <fmt/format.h>

#include "drivers/errors.hpp"
#include "src/report/page_assets.hpp"
#include "src/text/json.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr const char* kEndedBySwitchingOff = "The output was switched off, which ended the tomography.";

// A body is numbers with blanks between them.
std::vector<double> numbers_in(std::string_view body) {
  std::vector<double> numbers;
  for (const std::string_view word : body.empty() ? std::vector<std::string_view>{} : split(body, ' ')) {
    const std::optional<double> number = parse_number(word);
    if (!number) throw InputError("expected a number");
    numbers.push_back(*number + 0.0);
  }
  return numbers;
}

void require_wish(bool is_sound, const char* expected) {
  if (!is_sound) throw InputError(fmt::format("expected {}", expected));
}

}  // namespace

// `seen` holds the numbers of the last frame and the last tomography that the page has.
std::string LiveRequests::describe(const LiveState& state, const std::vector<double>& seen) const {
  std::vector<std::string> settings;
  settings.reserve(options_.plan.settings.size());
  for (const AnalyserSetting& setting : options_.plan.settings) settings.push_back(setting.label);
  const Json status{{"on", state.is_on},
                    {"changing", state.is_changing || state.wishes.vpp},
                    {"vpp", state.vpp},
                    {"maxVpp", std::min(setup_.limits().max_vpp, range_.highest_vpp * setup_.limits().amplifier_gain)},
                    {"settings", settings},
                    {"setting", or_null(state.setting)},
                    {"exposureMs", 1e3 * state.exposure_s},
                    {"simulated", setup_.spec.camera.simulated()},
                    {"simulatedGenerator", setup_.spec.generator.simulated()},
                    {"fileName", options_.file_name},
                    {"activity", state.activity},
                    {"question", state.question},
                    {"questions", state.questions},
                    {"takesTomography", state.wanted_tomography != 0},
                    {"remark", state.remark},
                    {"frames", state.frames},
                    {"tomographies", state.tomographies}};
  const auto if_new = [&](std::size_t which, long count, const std::string& json) {
    return seen.size() == 2 && seen[which] == static_cast<double>(count) ? std::string_view("null")
                                                                         : std::string_view(json);
  };
  return fmt::format(R"({{"status":{},"frame":{},"file":{},"tomography":{}}})", dump_json(status, -1),
                     if_new(0, state.frames, state.frame), if_new(0, state.frames, state.offered_file),
                     if_new(1, state.tomographies, state.tomography));
}

bool LiveRequests::note_wish(const std::string& path, const std::vector<double>& numbers, LiveState& state) const {
  constexpr double kLongestNudgePx = 100;
  const double first = numbers.size() == 1 ? numbers[0] : -1;
  LiveState::Wishes& wishes = state.wishes;
  state.remark.clear();
  if (path == "/hold") {
    require_wish(first >= 0, "a voltage of 0 or more");
    require_safe_level(first, setup_.limits());
    require_reachable_level(first, setup_.limits(), range_);
    wishes.vpp = first;
    if (first == 0) state.end_tomography(kEndedBySwitchingOff);
  } else if (path == "/setting") {
    require_wish(first >= 0 && first < std::ssize(options_.plan.settings) && first == std::floor(first),
                 "a setting's number");
    wishes.setting = static_cast<std::size_t>(first);
  } else if (path == "/exposure") {
    require_wish(first > 0 && first <= 60000, "an exposure over 0 and up to 60000 ms");
    wishes.exposure_s = first / 1e3;
  } else if (path == "/find-exposure") {
    wishes.exposure_s = 0;
  } else if (path == "/nudge") {
    require_wish(setup_.spec.camera.simulated(), "a simulated bench");
    require_wish(numbers.size() == 2 && std::hypot(numbers[0], numbers[1]) <= kLongestNudgePx,
                 "a move of up to 100 px");
    wishes.nudge = {wishes.nudge[0] + numbers[0], wishes.nudge[1] + numbers[1]};
  } else if (path == "/tomography") {
    if (state.wanted_tomography == 0) state.wanted_tomography = ++state.tomographies_wanted;
  } else if (path == "/cancel") {
    state.end_tomography("The tomography was cancelled.");
  } else if (path == "/answer") {
    // An answer to an earlier question confirms no later one.
    if (numbers.empty() || first == static_cast<double>(state.questions)) state.question.clear();
  } else {
    return false;
  }
  return true;
}

HttpReply LiveRequests::operator()(const HttpRequest& request) const {
  if (!request.is_post && request.path == "/") return {200, std::string(live_page()), "text/html; charset=utf-8"};
  return state_.with([&](LiveState& state) -> HttpReply {
    constexpr const char* kJson = "application/json";
    if (!request.is_post)
      return request.path == "/state" ? HttpReply{200, describe(state, {}), kJson}
                                      : HttpReply{404, "There is no such page."};
    if (request.path == "/off") {
      state.wishes.vpp = 0;
      state.end_tomography(kEndedBySwitchingOff);
      return {};
    }
    try {
      const std::vector<double> numbers = numbers_in(request.body);
      if (request.path != "/watch" && !note_wish(request.path, numbers, state))
        return {404, "There is no such request."};
      state.page_gone = Deadline(kLongestAbsenceS);
      return request.path == "/watch" ? HttpReply{200, describe(state, numbers), kJson} : HttpReply{};
    } catch (const std::runtime_error& refusal) {
      return {400, refusal.what()};
    }
  });
}

}  // namespace twistbench
