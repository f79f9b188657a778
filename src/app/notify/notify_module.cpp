#include <list>

#include "app/notify/courier.h"
#include "core/base/fail.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"

namespace earmark {
namespace {

class Couriers final : public Notifier {
 public:
  explicit Couriers(const NotifyOptions& options) : on_change_(options.on_change) {
    for (const std::string& address : options.webhooks) add(webhook_at(address, options.webhook_secret));
    if (!options.mqtt.empty()) add(broker_at(options.mqtt));
    if (!options.listenbrainz.empty()) add(listenbrainz_at(options.listenbrainz, options.listenbrainz_token));
  }

  ~Couriers() override {
    constexpr double kFarewellSeconds = 3;
    for (Courier& courier : couriers_) courier.wind_down();
    for (const Stopwatch waited;
         waited.seconds() < kFarewellSeconds && !std::ranges::all_of(couriers_, &Courier::has_ended);)
      pause_for(0.02, {});
  }

  void start(const std::filesystem::path& log) override {
    for (std::unique_ptr<Receiver>& receiver : std::exchange(receivers_, {}))
      couriers_.emplace_back(std::move(receiver), log, on_change_);
  }

 private:
  void add(std::unique_ptr<Receiver> receiver) {
    if (std::ranges::any_of(receivers_, [&](const auto& other) { return other->key == receiver->key; }))
      fail(Error::Kind::input, "{} is given twice; two addresses must differ before their query",
           receiver->name);
    receivers_.push_back(std::move(receiver));
  }

  std::function<void(const std::string&)> on_change_;
  std::vector<std::unique_ptr<Receiver>> receivers_;
  std::list<Courier> couriers_;
};

}  // namespace

extern "C" EARMARK_API MakeNotifier earmark_make_notifier;
Notifier* earmark_make_notifier(const NotifyOptions& options) { return new Couriers(options); }

}  // namespace earmark
