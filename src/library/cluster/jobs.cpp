#include "library/cluster/jobs.h"

#include <future>
#include <random>
#include <set>

#include "library/cluster/wire.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

constexpr double kRenewalSeconds = 2;
constexpr double kIdleSeconds = 0.25;
/// A file that has outlasted so many workers may be what kills them.
constexpr int64_t kMostAttempts = 5;

/// What `index` was told about a file.
struct Wishes {
  std::string root;
  std::string tag_encoding;
  int track = 0;
  Labels labels;

  void lay_out(auto& wire) {
    wire.text(root);
    wire.text(tag_encoding);
    wire.number(track);
    for (std::string& label : labels) wire.text(label);
  }
};

/// The threads of one process. Each has a number of its own, by which it holds its job.
class Crew {
 public:
  Crew(std::string address, const OnAdded& report, const Control& control)
      : address_(std::move(address)),
        report_(report),
        pass_on_(control.stop, [this] { stop_.request_stop(); }) {}

  void run(unsigned threads, bool wait) {
    const std::jthread renewer([this](const std::stop_token& done) { renew_leases(done); });
    std::vector<std::future<void>> workers;
    while (workers.size() < threads)
      workers.push_back(std::async(std::launch::async, [=, this] { work(wait); }));
    for (std::future<void>& worker : workers) worker.wait();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void work(bool wait) {
    for (;;) {
      const auto worker =
          static_cast<int64_t>(uint64_t{std::random_device()()} << 31U | std::random_device()());
      locked([&] { busy_.insert(worker); });
      try {
        const std::unique_ptr<Ledger> truth =
            open_ledger(address_, Ledger::Access::write, {}, stop_.get_token());
        while (do_one(*truth, worker) ||
               ((wait || truth->connection().number("SELECT count(*) FROM jobs") > 0) && idle())) {
        }
        return;
      } catch (const std::exception& error) {
        const auto* const ours = dynamic_cast<const Error*>(&error);
        locked([&] { busy_.erase(worker); });
        hand_back(worker);
        if (wait && ours != nullptr && ours->kind() == Error::Kind::unavailable &&
            pause_for(1, stop_.get_token()))
          continue;
        locked([&] { failure_ = failure_ ? failure_ : std::current_exception(); });
        stop_.request_stop();
        return;
      }
    }
  }

  bool idle() {
    pause_for(kIdleSeconds, stop_.get_token());
    return true;
  }

  /// Storing a file twice changes nothing, so it does no harm if a worker dies before it has struck its job
  /// off.
  bool do_one(Ledger& truth, int64_t worker) {
    check_stop(stop_.get_token());
    const Rows job = truth.connection().query(
        "UPDATE jobs SET worker = ?, attempts = attempts + 1, lease = now() + '8 s' WHERE id = "
        "(SELECT id FROM jobs WHERE lease < now() ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED) RETURNING id, "
        "path, wishes, attempts",
        worker);
    if (!job->next()) return false;
    const auto wishes = unpacked<Wishes>(job->bytes(2));
    Task task{job->text(1), wishes.root};
    task.labels = std::make_shared<Labels>(wishes.labels);
    Indexer indexer(truth, {.jobs = 1, .tag_encoding = wishes.tag_encoding, .track = wishes.track},
                    {stop_.get_token()});
    indexer.examine(task);
    if (job->integer(3) > kMostAttempts)
      task.error = fmt::format("{}: given up, as {} workers died on it", task.path, kMostAttempts);
    indexer.run({&task, 1}, [&](const Added& added) {
      if (report_) locked([&] { report_(added); });
    });
    truth.connection().run("DELETE FROM jobs WHERE id = ? AND worker = ?", job->integer(0), worker);
    return true;
  }

  void hand_back(int64_t worker) const {
    try {
      open_ledger(address_, Ledger::Access::write)
          ->connection()
          .run("UPDATE jobs SET worker = 0, attempts = attempts - 1, lease = '-infinity' WHERE worker = ?",
               worker);
    } catch (const Error&) {
      // Its lease will lapse.
    }
  }

  void renew_leases(const std::stop_token& done) {
    std::unique_ptr<Ledger> truth;
    while (pause_for(kRenewalSeconds, done)) {
      std::set<int64_t> workers;
      locked([&] { workers = busy_; });
      try {
        if (!truth) truth = open_ledger(address_, Ledger::Access::write, {}, done);
        for (const int64_t worker : workers)
          truth->connection().run("UPDATE jobs SET lease = now() + '8 s' WHERE worker = ?", worker);
      } catch (const Error&) {
        truth.reset();  // the workers meet the same fault, and report it
      }
    }
  }

  template <class Work>
  void locked(Work work) {
    const std::lock_guard lock(mutex_);
    work();
  }

  std::string address_;
  const OnAdded& report_;
  std::stop_source stop_;
  std::stop_callback<std::function<void()>> pass_on_;
  std::mutex mutex_;
  std::set<int64_t> busy_;
  std::exception_ptr failure_;
};

}  // namespace

size_t enqueue_files(Ledger& truth, std::span<const std::filesystem::path> paths, const IndexOptions& options,
                     const OnAdded& report, const Control& control) {
  Indexer indexer(truth, options, control);
  std::vector<Task> tasks = indexer.plan(paths);
  const auto needs_job = [](const Task& task) { return !task.unchanged && task.error.empty(); };
  Transaction transaction = truth.write();
  for (const Task& task : tasks) {
    check_stop(control.stop);
    if (!needs_job(task)) continue;
    const std::string wishes =
        packed(Wishes{task.root, options.tag_encoding, options.track, task.labels ? *task.labels : Labels()});
    truth.connection().run(
        "INSERT INTO jobs (path, wishes) VALUES (?1, ?2) ON CONFLICT (path) DO UPDATE SET "
        "(wishes, worker, attempts, lease) = (?2, 0, 0, '-infinity')",
        task.path, Blob{wishes});
  }
  transaction.commit();
  const size_t count = std::erase_if(tasks, needs_job);
  indexer.run(tasks, report);
  return count;
}

void do_jobs(const std::string& address, unsigned threads, bool wait, const OnAdded& report,
             const Control& control) {
  Crew(address, report, control).run(threads == 0 ? core_count() : threads, wait);
}

}  // namespace earmark
