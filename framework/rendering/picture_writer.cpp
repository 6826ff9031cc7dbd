#include <fmt/format.h>
#include <tbb/concurrent_queue.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <future>

#include "cetane/errors.hpp"
#include "cetane/output_file.hpp"
#include "cetane/picture.hpp"
#include "cetane/simulation.hpp"

namespace cetane {

/// It has a thread of its own, and borrows only the cores that the run leaves free.
class PictureWriter::Pipeline {
 public:
  struct Job {
    System system;
    std::vector<int> owners;
    std::filesystem::path path;
    std::string png{};
  };
  using JobPtr = std::shared_ptr<Job>;

  Pipeline(Simulation& simulation, const View& view)
      : scenery_(simulation.system(), simulation.force_field()),
        view_(view),
        arena_(std::max(available_cores() - simulation.report().choice.threads, 1)) {
    waiting_.set_capacity(2);
    running_ = std::async(std::launch::async, [this] { arena_.execute([this] { run(); }); });
  }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline() {
    if (running_.valid()) waiting_.push(nullptr);
  }

  /// Waits if the pipeline is full, so that no frame is lost.
  void add(JobPtr job) {
    if (failed_) close();
    waiting_.push(std::move(job));
  }

  /// Throws what any frame threw.
  void close() {
    waiting_.push(nullptr);
    running_.get();
    if (failed_) std::rethrow_exception(failure_);
  }

 private:
  /// A failure is kept for later, so that the queue goes on emptying and the run never blocks on it.
  template <class Work>
  auto stage(tbb::filter_mode mode, Work work) {
    return tbb::make_filter<JobPtr, JobPtr>(mode, [this, work](JobPtr job) {
      try {
        if (!failed_) work(*job);
      } catch (...) {
        std::call_once(first_failure_, [this] { failure_ = std::current_exception(); });
        failed_ = true;
      }
      return job;
    });
  }

  void run() {
    const auto take = [this](tbb::flow_control& control) {
      JobPtr job;
      waiting_.pop(job);
      if (!job) control.stop();
      return job;
    };
    tbb::parallel_pipeline(
        arena_.max_concurrency() + 1,
        tbb::make_filter<void, JobPtr>(tbb::filter_mode::serial_in_order, take) &
            stage(tbb::filter_mode::parallel,
                  [this](Job& job) { job.png = scenery_.draw(job.system, view_, job.owners); }) &
            stage(tbb::filter_mode::serial_in_order, [](const Job& job) { write_file(job.path, job.png); }) &
            tbb::make_filter<JobPtr, void>(tbb::filter_mode::parallel, [](const JobPtr&) {}));
  }

  Scenery scenery_;
  View view_;
  tbb::task_arena arena_;
  tbb::concurrent_bounded_queue<JobPtr> waiting_;
  std::once_flag first_failure_;
  std::exception_ptr failure_;
  std::atomic<bool> failed_ = false;
  std::future<void> running_;  ///< last, so that it is waited for before the rest goes
};

PictureWriter::PictureWriter(std::filesystem::path folder, const View& view)
    : folder_(std::move(folder)), view_(view) {}
PictureWriter::~PictureWriter() = default;

void PictureWriter::observe(Simulation& simulation) {
  if (!pipeline_) {
    std::error_code error;
    std::filesystem::create_directories(folder_, error);
    pipeline_ = std::make_unique<Pipeline>(simulation, view_);
  }
  pipeline_->add(std::make_shared<Pipeline::Job>(Pipeline::Job{
      simulation.system(), view_.colouring == Colouring::domain ? simulation.owners() : std::vector<int>(),
      folder_ / fmt::format("frame-{:09}.png", simulation.step())}));
}

void PictureWriter::finish(Simulation& /*simulation*/) { save(); }

std::vector<double> PictureWriter::save() {
  if (const std::unique_ptr<Pipeline> pipeline = std::move(pipeline_)) pipeline->close();
  return {};
}

}  // namespace cetane
