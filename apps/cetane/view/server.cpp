#include "apps/cetane/view/server.hpp"

#include <fmt/format.h>
#include <httplib.h>

#include <random>
#include <thread>

#include "apps/cetane/page_parts.hpp"
#include "cetane/errors.hpp"

namespace cetane::app {
namespace {

constexpr std::size_t most_body_bytes = 8U << 10U;
constexpr std::size_t most_request_bytes = 32U << 10U;
constexpr int patience_seconds = 3;

std::string random_token() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

/// Takes as long wherever the two differ.
bool same_secret(const std::string& given, const std::string& secret) {
  unsigned difference = given.size() == secret.size() ? 0 : 1;
  for (std::size_t k = 0; k < std::min(given.size(), secret.size()); ++k)
    difference |= static_cast<unsigned char>(given[k] ^ secret[k]);
  return difference == 0;
}

std::string whole_page() {
  const auto parts = embedded::page_parts();
  return fmt::format("{}<style>{}{}</style><script>{}{}{}{}{}</script>", parts.at("page.html"), parts.at("theme.css"),
                     parts.at("page.css"), parts.at("cell.js"), parts.at("scene.js"), parts.at("renderer.js"),
                     parts.at("plots.js"), parts.at("page.js"));
}

/// The library bounds a body, but not a header line or the time that a trickling client takes. This bounds all.
class BoundedStream final : public httplib::Stream {
 public:
  explicit BoundedStream(socket_t socket) : socket_(socket) {}

  bool is_readable() const override { return true; }
  bool is_writable() const override { return true; }
  ssize_t read(char* to, size_t size) override {
    const ssize_t count =
        bytes_left_ == 0 || seconds_open() > patience_seconds ? -1 : recv(socket_, to, std::min(size, bytes_left_), 0);
    bytes_left_ -= std::max<ssize_t>(count, 0);
    return count;
  }
  ssize_t write(const char* from, size_t size) override {
    return seconds_open() > 3 * patience_seconds ? -1 : send(socket_, from, size, MSG_NOSIGNAL);
  }
  void get_remote_ip_and_port(std::string& /*address*/, int& /*port*/) const override {}
  /// Not marked as an override, since older versions of the library do not ask for it.
  // NOLINTNEXTLINE(modernize-use-override,clang-diagnostic-inconsistent-missing-override)
  void get_local_ip_and_port(std::string& /*address*/, int& /*port*/) const {}
  socket_t socket() const override { return socket_; }

 private:
  double seconds_open() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - opened_).count();
  }

  socket_t socket_;
  std::size_t bytes_left_ = most_request_bytes;
  std::chrono::steady_clock::time_point opened_ = std::chrono::steady_clock::now();
};

}  // namespace

class Server::Listener final : public httplib::Server {
 public:
  Listener(int port, Routes routes) : routes_(std::move(routes)) {
    set_socket_options([](socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    set_read_timeout(patience_seconds, 0);
    set_write_timeout(patience_seconds, 0);
    set_payload_max_length(most_body_bytes);
    set_default_headers({{"Cache-Control", "no-store"},
                         {"Referrer-Policy", "no-referrer"},
                         {"X-Content-Type-Options", "nosniff"},
                         {"Content-Security-Policy",
                          "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; connect-src "
                          "'self'; img-src data:; frame-ancestors 'none'"}});
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      const auto [status, cause] = objection_to(request);
      if (status == 0) return HandlerResponse::Unhandled;
      response.status = status;
      response.set_content(cause, "text/plain");
      return HandlerResponse::Handled;
    });
    const std::string bytes = "application/octet-stream";
    Get("/", answer("text/html; charset=utf-8", [](const httplib::Request&) { return whole_page(); }));
    Get("/topology", answer(bytes, [this](const httplib::Request&) { return routes_.topology(); }));
    Get("/frame", answer(bytes, [this](const httplib::Request& request) { return routes_.frame(request.params); }));
    Post("/steer", answer("text/plain", [this](const httplib::Request& request) {
           routes_.steer(request.body);
           return std::string("done");
         }));

    port_ = port == 0 ? bind_to_any_port("127.0.0.1") : bind_to_port("127.0.0.1", port) ? port : -1;
    if (port_ < 0)
      throw InputError(
          fmt::format("the page cannot listen on 127.0.0.1:{}; choose another --port, or leave it out", port));
    thread_ = std::thread([this] { listen_after_bind(); });
    // A stop before the loop has begun would be lost.
    while (!is_running()) std::this_thread::yield();
  }
  std::string invitation() const { return fmt::format("Watch at http://127.0.0.1:{}/?token={}", port_, token_); }
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener() override {
    stop();
    thread_.join();
  }

 private:
  static Handler answer(const std::string& type, const std::function<std::string(const httplib::Request&)>& content) {
    return [=](const httplib::Request& request, httplib::Response& response) {
      try {
        response.set_content(content(request), type.c_str());
      } catch (const InputError& error) {
        response.status = 400;
        response.set_content(error.what(), "text/plain; charset=utf-8");
      }
    };
  }

  /// The Host check stops a foreign name that resolves to loopback; the Origin check stops other pages.
  std::pair<int, const char*> objection_to(const httplib::Request& request) const {
    const std::string host = request.get_header_value("Host");
    if (host != fmt::format("127.0.0.1:{}", port_) && host != fmt::format("localhost:{}", port_))
      return {403, "This host name is not served."};
    if (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host)
      return {403, "Other pages may not use this one."};
    if (!same_secret(request.get_param_value("token"), token_))
      return {403, "Open the address that Cetane printed, with its token."};
    if (request.has_header("Content-Encoding") || request.has_header("Transfer-Encoding") ||
        request.has_header("Range"))
      return {400, "Send a plain request."};
    if (request.get_header_value<std::uint64_t>("Content-Length") > most_body_bytes)
      return {413, "The request is too large."};
    return {0, ""};
  }

  /// One request a connection.
  bool process_and_close_socket(socket_t socket) override {
    BoundedStream stream(socket);
    bool closed = false;
    const bool answered = process_request(stream, true, closed, nullptr);
    // Unread bytes would reset the connection before the client has seen the answer.
    shutdown(socket, SHUT_WR);
    for (std::array<char, 4096> rest{}; stream.read(rest.data(), rest.size()) > 0;) continue;
    close(socket);
    return answered;
  }

  Routes routes_;
  std::string token_ = random_token();
  int port_ = 0;
  std::thread thread_;
};

Server::Server(int port, Routes routes) : listener_(std::make_unique<Listener>(port, std::move(routes))) {}
Server::~Server() = default;
std::string Server::invitation() const { return listener_->invitation(); }

}  // namespace cetane::app
