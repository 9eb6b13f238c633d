#include "drivers/transport/prologix.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace twistbench {
namespace {

class PrologixTransport : public Transport {
 public:
  PrologixTransport(std::shared_ptr<Transport> adapter, int gpib_address)
      : adapter_(std::move(adapter)), gpib_address_(gpib_address) {}

  // The adapter remembers its last user's settings, and would wear out its memory by saving ours.
  void open(const Deadline& deadline) override {
    constexpr double kLongestPatienceS = 3;
    patience_s_ = std::clamp(deadline.remaining(), 0.001, kLongestPatienceS);
    listening_.reset();
    adapter_->open(deadline);
    adapter_->write(fmt::format("++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n++read_tmo_ms "
                                "{:.0f}\n++addr {}\n++clr\n",
                                1000 * patience_s_, gpib_address_),
                    deadline);
  }
  void close() override { adapter_->close(); }
  bool is_open() const override { return adapter_->is_open(); }

  // An instrument on the bus speaks only when it is told to, and telling it after a mere command is an error.
  void write(std::string_view bytes, const Deadline& deadline) override {
    constexpr char kEscape = 0x1B;
    if (bytes.ends_with('\n')) bytes.remove_suffix(1);
    std::string escaped;
    for (const char byte : bytes) {
      if (byte == '+' || byte == '\r' || byte == '\n' || byte == kEscape) escaped += kEscape;
      escaped += byte;
    }
    listening_.reset();
    adapter_->write(escaped + "\n", deadline);
    if (bytes.find('?') != std::string_view::npos) listen(deadline);
  }

  // The adapter listens for 3 s at most, so for a longer timeout it is told again.
  std::string read_some(const Deadline& deadline) override {
    while (listening_ && listening_->remaining() < deadline.remaining()) {
      if (std::string bytes = adapter_->read_some(*listening_); !bytes.empty()) {
        if (bytes.ends_with('\n')) listening_.reset();
        return bytes;
      }
      listen(Deadline(1));
    }
    return adapter_->read_some(deadline);
  }

 private:
  void listen(const Deadline& deadline) {
    constexpr double kMarginS = 0.1;
    adapter_->write("++read eoi\n", deadline);
    listening_.emplace(patience_s_ + kMarginS);
  }

  std::shared_ptr<Transport> adapter_;
  int gpib_address_;
  double patience_s_ = 1;
  std::optional<Deadline> listening_;  // until the adapter gives up on the reply that is due
};

}  // namespace

std::shared_ptr<Transport> make_prologix_transport(std::shared_ptr<Transport> adapter, int gpib_address) {
  return std::make_shared<PrologixTransport>(std::move(adapter), gpib_address);
}

}  // namespace twistbench
