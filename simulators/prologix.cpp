#include <map>
#include <utility>

#include "simulators/generators.hpp"

namespace twistbench::simulated {
namespace {

class PrologixAdapter : public Instrument {
 public:
  explicit PrologixAdapter(std::unique_ptr<Instrument> instrument) : instrument_(std::move(instrument)) {}

  void receive(std::string_view bytes, const Send& send) override {
    constexpr char kEscape = 0x1B;
    for (const char byte : bytes) {
      const bool is_literal = std::exchange(is_escaped_, !is_escaped_ && byte == kEscape);
      if (!is_literal && (byte == '\n' || byte == '\r')) {
        handle(std::exchange(line_, ""), std::exchange(pluses_, 0) >= 2, send);
      } else if (!is_literal && byte == '+') {
        pluses_ += line_.empty() ? 1 : 0;
      } else if (!is_escaped_ && line_.size() < 4096) {
        line_ += byte;
      }
    }
  }

 private:
  void handle(const std::string& line, bool is_for_adapter, const Send& send) {
    const std::size_t gap = std::min(line.find(' '), line.size());
    if (is_for_adapter && settings_.contains(line.substr(0, gap))) settings_[line.substr(0, gap)] = line.substr(gap);
    if (settings_["mode"] != " 1" || settings_["addr"] != " " + std::to_string(kSimulatedGpibAddress)) return;
    if (is_for_adapter && line == "clr") unread_.clear();
    // A new message makes an instrument drop the reply that nobody has fetched.
    if (!is_for_adapter && !line.empty()) {
      unread_.clear();
      instrument_->receive(line + "\n", [&](const std::string& reply) { unread_ += reply; });
    }
    if (!unread_.empty() && (is_for_adapter ? line.starts_with("read") && gap == 4 : settings_["auto"] == " 1"))
      send(std::exchange(unread_, ""));
  }

  std::unique_ptr<Instrument> instrument_;
  std::map<std::string, std::string> settings_{{"mode", " 0"}, {"auto", " 1"}, {"addr", " 5"}};
  std::string line_;
  std::string unread_;
  int pluses_ = 0;
  bool is_escaped_ = false;
};

}  // namespace

std::unique_ptr<Instrument> behind_prologix(std::unique_ptr<Instrument> instrument) {
  return std::make_unique<PrologixAdapter>(std::move(instrument));
}

}  // namespace twistbench::simulated
