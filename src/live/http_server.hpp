#pragma once

#include <functional>
#include <memory>
#include <string>

namespace twistbench {

struct HttpRequest {
  bool is_post = false;
  std::string path;  // without the token
  std::string body;
};

struct HttpReply {
  int status = 200;
  std::string body{};
  const char* type = "text/plain; charset=utf-8";
};

// Serves one page on loopback, from a thread of its own. `answer` sees only requests that have the token and come from
// that page, and must not wait for anything.
class HttpServer {
 public:
  // Port 0 is any free one. Throws InputError if the port is taken.
  HttpServer(int port, std::function<HttpReply(const HttpRequest&)> answer);
  ~HttpServer();
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;

  // With the token.
  std::string address() const;

  struct Listener;

 private:
  std::unique_ptr<Listener> listener_;
};

}  // namespace twistbench
