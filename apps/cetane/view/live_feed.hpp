// Shows a running simulation in the page, and takes its orders.
#pragma once

#include <memory>

#include "apps/cetane/run_file/run_file.hpp"
#include "apps/cetane/running/safekeeping.hpp"
#include "apps/cetane/running/steering_log.hpp"

namespace cetane::app {

/// Observe with it at interval 0. The run only ever copies its state, and only if a page has asked since the last
/// copy: all else happens on the server's threads, so no browser can hold the run up.
class LiveFeed final : public Observer {
 public:
  LiveFeed(Simulation& simulation, const RunFile& run, int port, Safekeeper& keeper, SteeringLog& log,
           Console& console);
  LiveFeed(const LiveFeed&) = delete;
  LiveFeed& operator=(const LiveFeed&) = delete;
  ~LiveFeed() override;

  void observe(Simulation& simulation) override;

 private:
  class Exchange;
  std::unique_ptr<Exchange> exchange_;
};

}  // namespace cetane::app
