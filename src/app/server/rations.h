#pragma once

#include <map>
#include <mutex>
#include <string>

#include "library/support/stopwatch.h"

namespace earmark {

/// Keeps one client from taking the server for itself. Each may make so many requests a minute, half of them
/// at once, and a long search counts as several. It is thread-safe.
class Rations {
 public:
  /// A request that is under way.
  class Ticket {
   public:
    /// Throws a Refusal if the client must wait.
    Ticket(Rations& rations, std::string client);
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;
    ~Ticket();

    /// For time that was spent in searching.
    void charge(double seconds);
    /// Throws a Refusal if the client has overspent.
    void check();

   private:
    Rations& rations_;
    std::string client_;
    double free_seconds_;
  };

  explicit Rations(int requests_a_minute)
      : a_second_(requests_a_minute / 60.0), most_(std::max(requests_a_minute / 2.0, 1.0)) {}

 private:
  struct Ration {
    double left = 0;
    double counted_at = 0;
    int under_way = 0;
  };

  /// As it is now. The caller holds the mutex.
  Ration& ration_of(const std::string& client);
  [[noreturn]] void refuse(double lacking) const;

  double a_second_;
  double most_;
  Stopwatch clock_;
  std::mutex mutex_;
  std::map<std::string, Ration> rations_;
  double swept_at_ = 0;
};

}  // namespace earmark
