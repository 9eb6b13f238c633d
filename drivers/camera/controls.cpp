#include "drivers/camera/controls.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "drivers/errors.hpp"

namespace twistbench {
namespace {

std::optional<double> number_in(const std::string& text) {
  // A switch may be a Boolean, an enumeration or a number.
  if (text == "false" || text == "False" || text == "Off") return 0;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

// A camera may keep a number in a fixed-point register.
bool same_value(const std::string& one, const std::string& other) {
  constexpr double kRounding = 1e-3;
  const std::optional<double> first = number_in(one);
  const std::optional<double> second = number_in(other);
  return one == other || (first && second && std::abs(*first - *second) < kRounding);
}

}  // namespace

BorrowedControls::~BorrowedControls() {
  try {
    for (; !earlier_.empty(); earlier_.pop_back()) {
      const auto& [name, value] = earlier_.back();
      if (controls_.get(name) == value) continue;
      context_.record(Traffic::kSent, fmt::format("{} {}", name, value));
      controls_.set(name, value);
    }
  } catch (const std::exception& error) {
    context_.record(Traffic::kNote, error.what());
  }
}

void BorrowedControls::remember(const std::string& name) {
  if (const std::optional<std::string> value = controls_.get(name)) put_back_as(name, *value);
}

void BorrowedControls::put_back_as(const std::string& name, const std::string& value) {
  earlier_.emplace_back(name, value);
}

bool BorrowedControls::hold(const std::string& name, const std::string& value) {
  const std::optional<std::string> before = controls_.get(name);
  if (!before || same_value(*before, value)) return true;
  put_back_as(name, *before);
  context_.record(Traffic::kSent, fmt::format("{} {}", name, value));
  controls_.set(name, value);
  const std::string after = controls_.get(name).value_or(*before);
  context_.record(Traffic::kReceived, fmt::format("{} {}", name, after));
  return same_value(after, value);
}

void BorrowedControls::require(const PlainValue& plain) {
  if (hold(plain.name, plain.value)) return;
  const std::string fault = fmt::format("its {} stays at {} instead of {}", plain.name,
                                        escape_bytes(controls_.get(plain.name).value_or("")), plain.value);
  if (plain.is_essential) {
    throw InstrumentError(fmt::format(
        "{}: {}, so its counts would not be proportional to the light; change that with the maker's program",
        context_.name, fault));
  }
  context_.warn(fault + ", which may alter its pictures; change that with the maker's program");
}

std::string BorrowedControls::describe(std::span<const char* const> names) {
  std::string text;
  for (const char* name : names) {
    if (const auto value = controls_.get(name))
      text += fmt::format("{}{} {}", text.empty() ? "" : ", ", name, escape_bytes(*value));
  }
  return text;
}

}  // namespace twistbench
