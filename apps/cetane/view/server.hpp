// The page's server: loopback only, behind a random token, and serving nothing from disk.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

namespace cetane::app {

/// Called on the server's threads. An InputError refuses the request, with its message.
struct Routes {
  using Query = std::multimap<std::string, std::string>;

  std::function<std::string()> topology;
  std::function<std::string(const Query&)> frame;
  std::function<void(const std::string& json)> steer;
};

class Server {
 public:
  /// Port 0 takes any that is free.
  Server(int port, Routes routes);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  /// With the page's address.
  std::string invitation() const;

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace cetane::app
