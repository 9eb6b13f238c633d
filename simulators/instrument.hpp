#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace twistbench::simulated {

using Send = std::function<void(const std::string& reply)>;

// The last two are both pseudo-terminals.
enum class Wire { kTcp, kSerial, kUsbtmc };

// The far end of a wire: bytes in, replies out.
class Instrument {
 public:
  virtual ~Instrument() = default;
  virtual void receive(std::string_view bytes, const Send& send) = 0;
  // Called while the wire is quiet, for messages that nobody asked for.
  virtual void idle(const Send& /*send*/) {}
};

// One whose commands end in CR, and which echoes each, gives any value, and prompts for the next.
class PromptInstrument : public Instrument {
 public:
  void receive(std::string_view bytes, const Send& send) final;

 protected:
  // The value, which is empty for a setting. Nothing for an unknown command.
  virtual std::optional<std::string> handle_command(const std::string& command) = 0;

 private:
  std::string pending_ = "x";  // the first command meets what its last user left half typed
};

// An instrument whose commands end in LF or CR LF.
class LineInstrument : public Instrument {
 public:
  void receive(std::string_view bytes, const Send& send) final;

 protected:
  virtual void handle_line(const std::string& line, const Send& send) = 0;

 private:
  std::string pending_;
};

}  // namespace twistbench::simulated
