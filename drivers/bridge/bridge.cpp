#include "drivers/bridge/bridge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <iterator>
#include <sstream>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

constexpr std::string_view kGreeting = "twistbench-bridge 1";
// Loading a maker's library and opening its device can take this long.
constexpr double kStartS = 20;
// For the program to release its device before it is killed.
constexpr double kFarewellS = 2;
constexpr std::size_t kLongestText = 1U << 20;

}  // namespace

Bridge::Bridge(std::vector<std::string> command, std::string role, DriverContext context)
    : command_(std::move(command)), role_(std::move(role)), context_(std::move(context)) {}

Bridge::~Bridge() {
  if (!process_) return;
  const Unstoppable to_the_end;
  process_->close_input();
  process_->wait(Deadline(kFarewellS));
}

void Bridge::fail(const std::string& reason) const {
  context_.record(Traffic::kNote, reason);
  throw InstrumentError(fmt::format("{}: the bridge {}", context_.name, reason), Cause::kInBridge);
}

void Bridge::lose(const std::string& reason) {
  constexpr std::size_t kShownBytes = 3000;
  const std::string output = process_->output(kShownBytes);
  process_.reset();
  failure_ =
      fmt::format("{} during {}{}{}", reason, request_, output.empty() ? "" : ". Its last output was:\n", output);
  fail(failure_);
}

std::size_t Bridge::receive(std::span<char> bytes, const Deadline& deadline) {
  std::optional<std::size_t> count;
  try {
    count = process_->read(bytes, deadline);
  } catch (const Stopped&) {
    // Its reply would be taken for the next request's.
    failure_ = "was interrupted";
    throw;
  }
  if (count == 0) lose("did not answer within timeout_s");
  if (count) return *count;
  const Unstoppable for_its_last_words;
  const std::optional<int> status = process_->wait(Deadline(1));
  lose(status ? fmt::format("ended with status {}", *status) : "closed its output");
}

std::string Bridge::read_line(const Deadline& deadline) {
  std::array<char, 4096> piece{};
  while (received_.find('\n') == std::string::npos) {
    if (received_.size() > kLongestText) lose("sent a line without an end");
    received_.append(piece.data(), receive(piece, deadline));
  }
  std::string line = received_.substr(0, received_.find('\n'));
  received_.erase(0, line.size() + 1);
  if (line.ends_with('\r')) line.pop_back();
  return line;
}

void Bridge::read_payload(std::span<char> bytes) {
  const Deadline deadline(context_.timeout_s);
  std::size_t done = received_.copy(bytes.data(), bytes.size());
  received_.erase(0, done);
  while (done < bytes.size()) done += receive(bytes.subspan(done), deadline);
}

void Bridge::start() {
  process_ = std::make_unique<Process>(command_, Process::Pipes::kInputAndOutput);
  request_ = "its start";
  received_.clear();
  // A library may have printed anything before the program took over its output.
  const Deadline deadline(context_.timeout_s + kStartS);
  while (!read_line(deadline).ends_with(kGreeting)) {
  }
  identity_ = "bridge to";
  for (const std::string& word : call("hello " + role_, 0, kStartS)) identity_ += " " + word;
}

void Bridge::restart() {
  process_.reset();
  failure_.clear();
}

std::string Bridge::identity() {
  if (is_lost()) fail(failure_);
  if (!process_) start();
  return identity_;
}

std::vector<std::string> Bridge::call(const std::string& request, std::size_t words, double more_time_s) {
  identity();
  request_ = request.substr(0, request.find(' '));
  context_.record(Traffic::kSent, request);
  // If it cannot be written, the program has ended, and reading says how.
  process_->write(request + "\n");
  const std::string line = read_line(Deadline(context_.timeout_s + more_time_s));
  context_.record(Traffic::kReceived, line);
  std::istringstream stream(line);
  std::string verdict;
  std::size_t length = 0;
  stream >> verdict;
  if (verdict == "error" && stream >> length && length <= kLongestText) {
    std::string text(length, '\0');
    read_payload(text);
    fail(fmt::format("failed in {}:\n{}", request_, text));
  }
  std::vector<std::string> reply(std::istream_iterator<std::string>(stream), {});
  if (verdict != "ok" || reply.size() < words) lose(fmt::format("answered '{}'", escape_bytes(line.substr(0, 80))));
  return reply;
}

double Bridge::number(const std::string& word) const {
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size() || !std::isfinite(value))
    fail(fmt::format("answered {} with '{}', which is no number", request_, escape_bytes(word)));
  return value;
}

}  // namespace twistbench
