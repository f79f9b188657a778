#include "app/report/chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "library/support/text.h"

namespace earmark {

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : printable(text)) {
    const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return safe;
}

std::string Chart::html() const {
  constexpr std::array<const char*, 8> kColours{"#2b7bd6", "#e2571a", "#2a9d62", "#a155c9",
                                                "#c29a0a", "#d6437f", "#1aa3b0", "#888888"};
  constexpr double kLeft = 56;
  constexpr double kRight = 400;
  constexpr double kTop = 14;
  constexpr double kBottom = 254;
  const double range = x_ticks.back() - x_ticks.front();
  const auto across = [&](double x) {
    return kLeft + (kRight - kLeft) * (range > 0 ? (x - x_ticks.front()) / range : 0.5);
  };
  const auto down = [&](double y) { return kBottom - (kBottom - kTop) * y / 100; };
  std::string svg = fmt::format(R"(<svg viewBox="0 0 416 305" role="img" aria-label="{} against {}">)",
                                escaped(y_label), escaped(x_label));
  const auto label = [&](double x, double y, const char* anchor, const std::string& text,
                         std::string_view more = "") {
    svg += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" {}>{}</text>)", x, y, anchor, more,
                       escaped(text));
  };
  const auto rule = [&](double from, double to) {
    svg += fmt::format(R"(<path class="rule" d="M{} {}L{} {}"/>)", kLeft, down(from), kRight, down(to));
  };
  for (int y = 0; y <= 100; y += 25) {
    rule(y, y);
    label(kLeft - 10, down(y) + 4, "end", std::to_string(y));
  }
  if (diagonal) rule(0, 100);
  double last_label = -100;
  for (const double x : x_ticks) {
    if (across(x) - last_label < 24) continue;
    label(last_label = across(x), kBottom + 20, "middle", fmt::format("{:g}", x));
  }
  label((kLeft + kRight) / 2, kBottom + 42, "middle", x_label);
  label(-(kTop + kBottom) / 2, 14, "middle", y_label, R"svg(transform="rotate(-90)")svg");
  // The legend runs from the highest curve to the lowest, as they lie at their right ends.
  std::vector<Series> ranked = series;
  std::ranges::stable_sort(ranked, std::greater(), [](const Series& each) {
    return each.points.empty() ? std::pair(0.0, 0.0) : std::pair(each.points.back().y, each.points.front().y);
  });
  std::string legend;
  for (size_t i = 0; i < ranked.size(); ++i) {
    const char* const colour = kColours[i % kColours.size()];
    const bool dashed = i / kColours.size() % 2 == 1;
    std::string line;
    for (const Point& point : ranked[i].points) {
      line += fmt::format("{:.1f},{:.1f} ", across(point.x), down(point.y));
      svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4" fill="{}"><title>{}</title></circle>)",
                         across(point.x), down(point.y), colour, escaped(point.note));
    }
    svg += fmt::format(
        R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="2" stroke-dasharray="{}"/>)", line,
        colour, dashed ? "5" : "none");
    legend += fmt::format(R"(<li><i style="border-top: 3px {} {}"></i>{}</li>)", dashed ? "dashed" : "solid",
                          colour, escaped(ranked[i].name));
  }
  return fmt::format("<figure>{}</svg><ol>{}</ol></figure>", svg, legend);
}

}  // namespace earmark
