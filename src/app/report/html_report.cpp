#include "app/report/html_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "app/report/chart.h"
#include "app/report/words.h"

namespace earmark {
namespace {

constexpr size_t kMostMisses = 1000;

constexpr std::string_view kHead = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>earmark: accuracy</title>
<style>
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #8884; text-align: left; white-space: nowrap }
h1 { font-size: 1.3rem }
.headline { font-size: 1.15rem }
.headline strong { font-size: 2.6rem; line-height: 1.1; display: block }
.wide { overflow-x: auto }
figure { display: flex; flex-wrap: wrap; gap: 0 1rem; margin: 0 }
figure svg { flex: 1 1 18rem; max-width: 26rem }
figure ol { margin: .5rem 0; padding: 0; list-style: none; font-size: 13px; white-space: nowrap }
figure i { display: inline-block; width: 1.3rem; margin-right: .4rem; vertical-align: middle }
@media (max-width: 40rem) { .figures :is(th, td):nth-child(n+3):not(:nth-child(6)) { display: none } }
.figures :is(th, td):not(:first-child) { text-align: right }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(28rem, 100%), 1fr)); gap: 0 2rem }
text { fill: currentColor; font-size: 13px }
.rule { stroke: #8885 }
</style>
)";

std::string table_row(const char* tag, const std::vector<std::string>& cells) {
  std::string row = "<tr>";
  for (const std::string& cell : cells) row += fmt::format("<{0}>{1}</{0}>", tag, escaped(cell));
  return row + "</tr>\n";
}

std::string conditions_table(std::span<const Trial> trials) {
  std::string html = R"(<div class="wide"><table class="figures">)";
  std::optional<bool> strangers;
  for (const Summary& row : summarise_conditions(trials)) {
    if (std::exchange(strangers, row.strangers) != row.strangers) {
      const std::string right = row.strangers ? "refused" : "right";
      html += table_row("th", {row.strangers ? "strangers" : "condition", "clips", right, "wrong", "missed",
                               "% " + right, "95 % interval", row.strangers ? "" : "% first", "median ms"});
    }
    html += table_row(
        "td", {row.condition, std::to_string(row.clips), std::to_string(row.right), std::to_string(row.wrong),
               std::to_string(row.missed), fmt::format("{:.1f}", 100 * row.accuracy()),
               fmt::format("{:.1f}–{:.1f}", 100 * row.low, 100 * row.high),
               row.strangers ? "" : fmt::format("{:.1f}", 100 * row.share(row.first)),
               fmt::format("{:.1f}", row.median_ms)});
  }
  return html + "</table></div>\n";
}

std::string headline(std::span<const Trial> trials) {
  const Summary songs = summarise(trials, false);
  const Summary strangers = summarise(trials, true);
  std::string html;
  if (songs.clips > 0) {
    html = fmt::format("<strong>{:.1f}&nbsp;%</strong> of {} clips were named right, and {} wrongly. ",
                       100 * songs.accuracy(), songs.clips, songs.wrong);
  }
  if (strangers.clips > 0)
    html += fmt::format("Of {} strangers, {} got a name.", strangers.clips, strangers.wrong);
  return fmt::format("<p class=\"headline\">{}</p>\n", html);
}

struct Hits {
  int right = 0;
  int clips = 0;
  double x_sum = 0;

  void add(bool is_right, double x) {
    right += is_right ? 1 : 0;
    ++clips;
    x_sum += x;
  }
  [[nodiscard]] Chart::Point point() const {
    return {x_sum / clips, 100.0 * right / clips, fmt::format("{} of {}", right, clips)};
  }
};

/// `place(trial)` gives the series and the x of a song's clip, or nothing to leave it out.
template <class Place>
std::string accuracy_chart(std::span<const Trial> trials, const char* x_label, Place place) {
  std::map<std::string, std::map<double, Hits>> shares;
  std::set<double> ticks;
  for (const Trial& trial : trials) {
    const std::optional<std::pair<std::string, double>> at = place(trial);
    if (trial.song.empty() || !at) continue;
    shares[at->first][at->second].add(trial.result == Trial::Result::right, at->second);
    ticks.insert(at->second);
  }
  if (ticks.empty()) return "";
  Chart chart{x_label, "% right", {ticks.begin(), ticks.end()}, {}};
  for (const auto& [name, by_x] : shares) {
    chart.series.push_back({name, {}});
    for (const auto& [x, share] : by_x) chart.series.back().points.push_back(share.point());
  }
  return chart.html();
}

/// "room-5s" less its length.
std::string kind_of(const Trial& trial) {
  const size_t dash = trial.condition.rfind('-');
  const bool has_length =
      dash != std::string::npos && trial.condition.ends_with('s') &&
      trial.condition.find_first_not_of("0123456789.", dash + 1) == trial.condition.size() - 1;
  return has_length ? trial.condition.substr(0, dash) : trial.condition;
}

std::string calibration_chart(std::span<const Trial> trials) {
  constexpr std::array<double, 8> kEdges{0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 0.995, 2};
  std::array<Hits, kEdges.size()> shares;
  for (const Trial& trial : trials) {
    if (trial.candidates.empty()) continue;
    const auto band =
        static_cast<size_t>(std::ranges::upper_bound(kEdges, trial.confidence()) - kEdges.begin());
    shares.at(band).add(trial.rank == 1U, 100 * trial.confidence());
  }
  Chart chart{"confidence of the best candidate (%)",
              "% that were the song",
              {0, 25, 50, 75, 100},
              {{"measured", {}}},
              true};
  for (const Hits& share : shares) {
    if (share.clips > 0) chart.series[0].points.push_back(share.point());
  }
  return chart.html();
}

std::string curve_chart(std::span<const Trial> trials) {
  constexpr double kMostFalse = 5;
  const size_t songs = summarise(trials, false).clips;
  if (songs == 0) return "";
  Chart chart{"false names (% of all clips)",
              "% named right",
              {0, 1, 2, 3, 4, kMostFalse},
              {{"as the threshold falls", {}}}};
  for (const Threshold& each : curve_of(trials)) {
    const double x =
        100 * static_cast<double>(each.wrong + each.strangers) / static_cast<double>(trials.size());
    if (x > kMostFalse) break;
    chart.series[0].points.push_back({x, 100 * static_cast<double>(each.right) / static_cast<double>(songs),
                                      fmt::format("at a confidence of {:.4g}", each.confidence)});
  }
  return chart.series[0].points.empty() ? "" : chart.html();
}

std::string misses_table(std::span<const Trial> trials) {
  std::string rows;
  size_t count = 0;
  for (const Trial::Result result : {Trial::Result::wrong, Trial::Result::missed}) {
    for (const Trial& trial : trials) {
      if (trial.result != result || ++count > kMostMisses) continue;
      const char* const missed = trial.rank == 1U ? "missed: turned down" : "missed: not first";
      rows += table_row(
          "td", {result == Trial::Result::wrong ? "wrong" : missed, trial.condition,
                 std::filesystem::path(trial.clip).filename(), std::filesystem::path(trial.song).filename(),
                 trial.candidates.empty() ? "" : describe(trial.candidates.front())});
    }
  }
  if (count == 0) return "<p>None.</p>";
  const std::string more = count > kMostMisses ? fmt::format("<p>And {} more.</p>", count - kMostMisses) : "";
  return R"(<div class="wide"><table>)" +
         table_row("th", {"result", "condition", "clip", "true song", "best candidate"}) + rows +
         "</table></div>" + more;
}

}  // namespace

std::string html_report(const std::string& library, std::span<const Trial> trials) {
  using Place = std::optional<std::pair<std::string, double>>;
  std::string noise = accuracy_chart(trials, "song over noise (dB)", [](const Trial& trial) -> Place {
    if (!trial.snr_db) return std::nullopt;
    return std::pair(
        fmt::format("{}, {:.0f} s", trial.condition.substr(0, trial.condition.find('-')), trial.seconds),
        *trial.snr_db);
  });
  if (noise.empty())
    noise = "<p>No condition names a level of noise, as crowd-0dB or crowd-minus9dB would.</p>";
  const std::string length = accuracy_chart(trials, "clip length (s)", [](const Trial& trial) -> Place {
    return std::pair(kind_of(trial), std::round(trial.seconds));
  });
  return fmt::format(
      "{}<h1>Accuracy of {}</h1>\n{}<div class=\"charts\">\n<section><h2>Against noise</h2>{}</section>\n"
      "<section><h2>Against clip length</h2>{}</section>\n<section><h2>Calibration</h2>{}</section>\n"
      "<section><h2>Against false names</h2>{}</section>\n</div>\n"
      "<h2>Misses</h2>\n{}\n</html>\n",
      kHead, escaped(library), headline(trials) + conditions_table(trials), noise, length,
      calibration_chart(trials), curve_chart(trials), misses_table(trials));
}

}  // namespace earmark
