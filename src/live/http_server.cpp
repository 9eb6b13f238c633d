#include "src/live/http_server.hpp"

// Boost 1.74's Asio needs this first.
#include <utility>
// The rest.
#include <fmt/format.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http.hpp>
#include <deque>
#include <random>
#include <thread>

#include "analysis/errors.hpp"
#include "drivers/clock.hpp"
#include "drivers/platform/system.hpp"

namespace twistbench {

namespace beast = boost::beast;
namespace http = beast::http;
using Tcp = boost::asio::ip::tcp;

namespace {

constexpr std::size_t kMostConnections = 32;
constexpr int kMostRequestsInASecond = 200;
constexpr std::size_t kLongestBody = 1024;
constexpr std::size_t kLongestHeader = 16384;
constexpr std::chrono::seconds kPatience{5};

std::string new_token() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

// It takes as long wherever they differ.
bool is_same_secret(std::string_view given, std::string_view secret) {
  unsigned difference = given.size() != secret.size() ? 1 : 0;
  for (std::size_t i = 0; i < std::min(given.size(), secret.size()); ++i) difference |= given[i] ^ secret[i];
  return difference == 0;
}

struct Connection {
  explicit Connection(Tcp::socket socket) : stream(std::move(socket)) {
    parser.body_limit(kLongestBody);
    parser.header_limit(kLongestHeader);
    stream.expires_after(kPatience);
  }

  beast::tcp_stream stream;
  beast::flat_buffer buffer{2 * kLongestHeader};
  http::request_parser<http::string_body> parser;
  http::response<http::string_body> response;
};

void send_reply(const std::shared_ptr<Connection>& connection, HttpReply reply) {
  auto& response = connection->response;
  response.result(reply.status);
  response.keep_alive(false);
  response.set(http::field::content_type, reply.type);
  response.set(http::field::cache_control, "no-store");
  response.set("Content-Security-Policy", "frame-ancestors 'none'");
  response.set("Referrer-Policy", "same-origin");
  response.set("X-Content-Type-Options", "nosniff");
  response.body() = std::move(reply.body);
  response.prepare_payload();
  http::async_write(connection->stream, response, [connection](beast::error_code error, std::size_t) {
    std::ignore = connection->stream.socket().shutdown(Tcp::socket::shutdown_send, error);
  });
}

}  // namespace

struct HttpServer::Listener {
  // Another site can point its own name at this computer, or post to it from a form. Host and Origin show either.
  HttpReply judge(const http::request<http::string_body>& request) {
    const std::string host(request[http::field::host]);
    const std::string_view target(request.target().data(), request.target().size());
    const std::size_t query = std::min(target.find('?'), target.size());
    const bool is_our_host = host == fmt::format("127.0.0.1:{}", port) || host == fmt::format("localhost:{}", port);
    const bool is_our_page =
        request.count(http::field::origin) == 0 || request[http::field::origin] == "http://" + host;
    if (!is_our_host || !is_our_page || !is_same_secret(target.substr(query), "?token=" + token))
      return {403, "Open the whole address that twistbench live has printed."};
    if (request.method() != http::verb::get && request.method() != http::verb::post)
      return {405, "Expected GET or POST."};
    if (second.passed()) {
      second = Deadline(1);
      requests_in_second = 0;
    }
    const HttpRequest accepted{request.method() == http::verb::post, std::string(target.substr(0, query)),
                               request.body()};
    if (++requests_in_second > kMostRequestsInASecond && accepted.path != "/off") return {429, "Too many requests."};
    return answer(accepted);
  }

  void serve(Tcp::socket socket) {
    keep_from_children(socket.native_handle());
    std::erase_if(connections, [](const std::weak_ptr<Connection>& old) { return old.expired(); });
    // The oldest gives way, so that idle connections cannot lock the page out.
    if (connections.size() == kMostConnections) {
      connections.front().lock()->stream.close();
      connections.pop_front();
    }
    const auto connection = std::make_shared<Connection>(std::move(socket));
    connections.push_back(connection);
    http::async_read(connection->stream, connection->buffer, connection->parser,
                     [this, connection](beast::error_code error, std::size_t) {
                       const bool is_too_large = error == http::error::body_limit || error == http::error::header_limit;
                       send_reply(connection, error ? HttpReply{is_too_large ? 413 : 400, error.message()}
                                                    : judge(connection->parser.get()));
                     });
  }

  void accept() {
    acceptor.async_accept([this](beast::error_code error, Tcp::socket socket) {
      if (!error) serve(std::move(socket));
      accept();
    });
  }

  std::function<HttpReply(const HttpRequest&)> answer;
  std::string token = new_token();
  int port = 0;
  Deadline second{0};
  int requests_in_second = 0;
  boost::asio::io_context context;
  Tcp::acceptor acceptor{context};
  std::deque<std::weak_ptr<Connection>> connections;
  std::jthread thread;
};

HttpServer::HttpServer(int port, std::function<HttpReply(const HttpRequest&)> answer)
    : listener_(std::make_unique<Listener>()) {
  listener_->answer = std::move(answer);
  try {
    listener_->acceptor =
        Tcp::acceptor(listener_->context, {boost::asio::ip::address_v4::loopback(), static_cast<unsigned short>(port)});
  } catch (const boost::system::system_error& error) {
    throw InputError(fmt::format("cannot listen on port {}: {}; choose another --port", port, error.code().message()));
  }
  keep_from_children(listener_->acceptor.native_handle());
  listener_->port = listener_->acceptor.local_endpoint().port();
  listener_->accept();
  listener_->thread = std::jthread([this] { listener_->context.run(); });
}

HttpServer::~HttpServer() {
  listener_->context.stop();
  listener_->thread.join();
}

std::string HttpServer::address() const {
  return fmt::format("http://127.0.0.1:{}/?token={}", listener_->port, listener_->token);
}

}  // namespace twistbench
