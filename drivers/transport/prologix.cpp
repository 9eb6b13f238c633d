#include "drivers/transport/prologix.hpp"

#include <fmt/format.h>

namespace twistbench {
namespace {

class PrologixTransport : public Transport {
 public:
  PrologixTransport(std::shared_ptr<Transport> adapter, int gpib_address)
      : adapter_(std::move(adapter)), gpib_address_(gpib_address) {}

  // The adapter remembers its last user's settings, and would wear out its memory by saving ours.
  void open(const Deadline& deadline) override {
    adapter_->open(deadline);
    adapter_->write(
        fmt::format(
            "++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n++read_tmo_ms 1000\n++addr {}\n++clr\n",
            gpib_address_),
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
    adapter_->write(escaped + (bytes.find('?') != std::string_view::npos ? "\n++read eoi\n" : "\n"), deadline);
  }
  std::string read_some(const Deadline& deadline) override { return adapter_->read_some(deadline); }

 private:
  std::shared_ptr<Transport> adapter_;
  int gpib_address_;
};

}  // namespace

std::shared_ptr<Transport> make_prologix_transport(std::shared_ptr<Transport> adapter, int gpib_address) {
  return std::make_shared<PrologixTransport>(std::move(adapter), gpib_address);
}

}  // namespace twistbench
