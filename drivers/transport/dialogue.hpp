#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "drivers/context.hpp"
#include "drivers/transport/transport.hpp"

namespace twistbench {

// Cuts the first whole message off the front of the bytes received so far.
using MessageCutter = std::optional<std::string> (*)(std::string& received);

// Messages that end in LF. The line comes without its ending, surrounding blanks or a telnet prompt.
std::optional<std::string> cut_line(std::string& received);

struct Protocol {
  MessageCutter cut_message = cut_line;
  std::vector<std::string> greeting{};  // sent after each opening; nothing answers it
  // A question whose answer cannot be mistaken for any other.
  std::string identity_request;
  std::function<bool(std::string_view)> is_identity;
};

// Questions and answers with one instrument, each with a deadline and a bounded retry.
//
// After any failure, answers may still be on their way. Before the next question the dialogue therefore asks for the
// identity and discards all that arrives ahead of it. Instruments answer in order, so a late reply can never be taken
// for a later question's.
class Dialogue {
 public:
  Dialogue(std::shared_ptr<Transport> transport, Protocol protocol, DriverContext context);

  // Asks until two answers agree, since no protocol here has a checksum.
  std::string identity();

  // Runs `attempt` again after each TransientError, and throws InstrumentError when the retries are used up.
  // `urgent` is sent ahead of each attempt, whether or not the instrument still answers.
  void exchange(std::string_view action, const std::function<void()>& attempt,
                const std::vector<std::string>& urgent = {});

  // One try, for when something more urgent is waiting. Failures are ignored.
  void send_blindly(std::string_view bytes);

  // For an instrument that drops what arrives while it works on a command that has no reply.
  void set_pause_after_command(double seconds) { pause_s_ = seconds; }
  // For one that fails if its reply is fetched too soon after a query, which is a message with a ?.
  void set_pause_before_read(double seconds) { read_pause_s_ = seconds; }

  // For use inside an attempt.
  void send(std::string_view bytes);
  std::string receive(const Deadline& deadline);
  std::string ask(std::string_view bytes);

  // After an attempt that handled a missing answer itself.
  void resynchronize();

  const DriverContext& context() const { return context_; }

 private:
  void connect();
  std::string next_message(const Deadline& deadline);

  std::shared_ptr<Transport> transport_;
  Protocol protocol_;
  DriverContext context_;
  std::string received_;
  std::string identity_;
  double pause_s_ = 0;
  double read_pause_s_ = 0;
  std::optional<double> busy_until_;
  bool in_step_ = false;
  int identities_owed_ = 0;   // requests whose answers may yet arrive
  int identities_stale_ = 0;  // those of them that were sent before the last question
};

}  // namespace twistbench
