#include "report/chart.h"

#include <fmt/core.h>

#include <array>

#include "support/text.h"

namespace earmark {

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : printable(text)) {
    const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return safe;
}

std::string Chart::svg() const {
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
  std::string svg = fmt::format(R"(<svg viewBox="0 0 560 305" role="img" aria-label="{} against {}">)",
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
  for (size_t i = 0; i < series.size(); ++i) {
    const char* const colour = kColours[i % kColours.size()];
    std::string line;
    for (const Point& point : series[i].points) {
      line += fmt::format("{:.1f},{:.1f} ", across(point.x), down(point.y));
      svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4" fill="{}"><title>{}</title></circle>)",
                         across(point.x), down(point.y), colour, escaped(point.note));
    }
    svg += fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="2"/>)", line, colour);
    label(kRight + 16, kTop + 10 + 17 * static_cast<double>(i), "start", series[i].name,
          fmt::format(R"(style="fill:{}")", colour));
  }
  return svg + "</svg>";
}

}  // namespace earmark
