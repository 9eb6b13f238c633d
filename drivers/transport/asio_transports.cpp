#include "drivers/transport/asio_transports.hpp"

// Asio 1.74 uses std::exchange without including <utility>.
#include <utility>

#include <fmt/format.h>

#include <array>
#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/serial_port.hpp>
#include <boost/asio/write.hpp>

#include "drivers/errors.hpp"
#include "drivers/platform/system.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;

template <class Stream>
class AsioTransport : public Transport {
 public:
  void close() override {
    error_code ignored;
    stream_.close(ignored);  // NOLINT(bugprone-unused-return-value): it repeats `ignored`
  }
  bool is_open() const override { return stream_.is_open(); }

  void write(std::string_view bytes, const Deadline& deadline) override {
    // Half a command would run into the next one.
    const Unstoppable whole_command;
    error_code result;
    asio::async_write(stream_, asio::buffer(bytes), [&](error_code error, std::size_t) { result = error; });
    finish(deadline);
    if (result) fail("writing", result);
  }

  std::string read_some(const Deadline& deadline) override {
    std::array<char, 4096> buffer{};
    error_code result;
    std::size_t count = 0;
    stream_.async_read_some(asio::buffer(buffer), [&](error_code error, std::size_t received) {
      result = error;
      count = received;
    });
    finish(deadline);
    if (result && result != asio::error::operation_aborted) fail("reading", result);
    return {buffer.data(), count};
  }

 protected:
  // Runs the pending operation until it ends, cancelling it at the deadline or on a stop request.
  void finish(const Deadline& deadline) {
    io_.restart();
    try {
      io_.poll();
      while (!io_.stopped() && !deadline.passed()) {
        throw_if_stop_requested();
        io_.run_for(std::chrono::microseconds(static_cast<long>(1e6 * std::min(deadline.remaining(), kStopLatencyS))));
      }
    } catch (const Stopped&) {
      cancel();
      throw;
    }
    cancel();
  }

  [[noreturn]] void fail(std::string_view action, const error_code& error, Cause cause = Cause::kUnknown) {
    close();
    throw TransientError(
        fmt::format("{} failed: {}", action, error == asio::error::operation_aborted ? "timed out" : error.message()),
        cause);
  }

  asio::io_context io_;
  Stream stream_{io_};

 private:
  void cancel() {
    if (io_.stopped()) return;
    error_code ignored;
    stream_.cancel(ignored);  // NOLINT(bugprone-unused-return-value): it repeats `ignored`
    io_.run();
  }
};

class TcpTransport : public AsioTransport<asio::ip::tcp::socket> {
 public:
  TcpTransport(std::string host, std::vector<int> ports) : host_(std::move(host)), ports_(std::move(ports)) {}

  void open(const Deadline& deadline) override {
    const std::string action = fmt::format("connecting to {}:{}", host_, fmt::join(ports_, " or "));
    error_code result;
    for (std::size_t i = 0; i < ports_.size(); ++i) {
      // A port that stays silent must leave time for the others.
      result = connect(ports_[i], Deadline(deadline.remaining() / static_cast<double>(ports_.size() - i)));
      if (result) continue;
      ports_ = {ports_[i]};
      break;
    }
    if (result) fail(action, result, Cause::kUnreachable);
    keep_from_children(stream_.native_handle());
    if (stream_.set_option(asio::ip::tcp::no_delay(true), result)) fail(action, result);
  }

 private:
  error_code connect(int port, const Deadline& deadline) {
    error_code result;
    for (const auto& entry : asio::ip::tcp::resolver(io_).resolve(host_, std::to_string(port), result)) {
      close();
      stream_.async_connect(entry.endpoint(), [&](error_code error) { result = error; });
      finish(deadline);
      if (!result) break;
    }
    return result;
  }

  std::string host_;
  std::vector<int> ports_;  // only the one that answered, once one has
};

class SerialTransport : public AsioTransport<asio::serial_port> {
 public:
  SerialTransport(std::function<std::string()> find_path, SerialSettings settings)
      : find_path_(std::move(find_path)), settings_(settings) {}

  void open(const Deadline& /*deadline*/) override {
    using Port = asio::serial_port;
    const std::string path = find_path_();
    try {
      stream_.open(path);
      if (!claim_serial_port(stream_.native_handle())) {
        close();
        throw TransientError(fmt::format("{} is in use by another program", path), Cause::kInUse);
      }
      stream_.set_option(Port::baud_rate(settings_.baud));
      stream_.set_option(Port::character_size(8));
      stream_.set_option(Port::parity(Port::parity::none));
      stream_.set_option(Port::stop_bits(settings_.stop_bits == 2 ? Port::stop_bits::two : Port::stop_bits::one));
      stream_.set_option(
          Port::flow_control(settings_.rts_cts ? Port::flow_control::hardware : Port::flow_control::none));
      discard_serial_input(stream_.native_handle());
    } catch (const boost::system::system_error& error) {
      fail("opening " + path, error.code(), cause_of_unopened_port(error.code().value()));
    }
  }

 private:
  std::function<std::string()> find_path_;
  SerialSettings settings_;
};

}  // namespace

std::shared_ptr<Transport> make_tcp_transport(std::string host, std::vector<int> ports) {
  return std::make_shared<TcpTransport>(std::move(host), std::move(ports));
}

std::shared_ptr<Transport> make_serial_transport(std::function<std::string()> find_path, SerialSettings settings) {
  return std::make_shared<SerialTransport>(std::move(find_path), settings);
}

}  // namespace twistbench
