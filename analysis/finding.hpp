#pragma once

#include <concepts>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "analysis/errors.hpp"

namespace twistbench {

// Something that the user should know, as a code with values. A caller can act on the code, and words it as it likes.
struct Finding {
  // A problem is bad input that cost a point.
  enum class Severity { kNote, kWarning, kProblem };

  struct Value : std::variant<double, std::string, std::vector<std::string>> {
    using variant::variant;
    template <std::integral Count>
    Value(Count count) : variant(static_cast<double>(count)) {}
  };
  using Values = std::map<std::string, Value>;

  Severity severity = Severity::kWarning;
  std::string code;
  Values values{};
  std::vector<Finding> parts{};  // such as each of several suspected mistakes

  static Finding note(std::string code, Values values = {});
  static Finding warning(std::string code, Values values = {}, std::vector<Finding> parts = {});
  static Finding problem(std::string code, Values values = {});

  bool operator<(const Finding& other) const;
};

// Bad input that a different option would settle. The finding says which.
class Refusal : public InputError {
 public:
  Refusal(const std::string& summary, Finding cause) : InputError(summary), cause_(std::move(cause)) {}
  const Finding& cause() const { return cause_; }

 private:
  Finding cause_;
};

// Fills in a text such as "up to {percent:.2g}%", in the syntax of fmt. A list shows its first `items_shown`, and under
// NAME_bracketed each in brackets. What stands in [[ ]] is left out if its first value is absent.
std::string fill_in(std::string_view text, const Finding::Values& values, std::size_t items_shown = 8);

}  // namespace twistbench
