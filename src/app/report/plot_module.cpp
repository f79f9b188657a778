// The module that draws through cairo.

#include <cairo-svg.h>
#include <cairo.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "app/report/plot.h"
#include "core/base/owned.h"
#include "earmark/error.h"

namespace earmark {
namespace {

constexpr int kWidth = 1400;
constexpr int kHeight = 620;

struct Colour {
  double red, green, blue;
};
constexpr Colour kInk{0.13, 0.13, 0.15};
constexpr Colour kPeakColour{0.10, 0.45, 0.85};
constexpr Colour kMatchColour{0.90, 0.25, 0.05};

struct Axis {
  double least, most;
  const char* label;
};

struct Panel {
  double left, width;
  Axis x, y;
  static constexpr double kTop = 84;
  static constexpr double kTall = 470;

  [[nodiscard]] double across(double value) const {
    return left + width * (value - x.least) / (x.most - x.least);
  }
  [[nodiscard]] double down(double value) const {
    return kTop + kTall * (y.most - value) / (y.most - y.least);
  }
};

/// About six round numbers along an axis.
std::vector<double> ticks_of(const Axis& axis) {
  const double rough = (axis.most - axis.least) / 8;
  double step = std::pow(10, std::floor(std::log10(rough)));
  for (const double factor : {2.0, 2.5, 2.0}) step *= step < rough ? factor : 1;
  std::vector<double> ticks;
  for (auto i = static_cast<int64_t>(std::ceil(axis.least / step));
       static_cast<double>(i) * step <= axis.most; ++i) {
    ticks.push_back(static_cast<double>(i) * step);
  }
  return ticks;
}

class Painter {
 public:
  explicit Painter(cairo_surface_t* surface) : owner_(cairo_create(surface)), pen_(owner_.get()) {
    use({1, 1, 1});
    cairo_paint(pen_);
    cairo_select_font_face(pen_, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  }

  /// `anchor` is the share of the text that lies before the point.
  void text(const std::string& words, double x, double y, double anchor, double size = 14,
            Colour colour = kInk, double turn = 0) {
    cairo_save(pen_);
    use(colour);
    cairo_set_font_size(pen_, size);
    cairo_text_extents_t extents;
    cairo_text_extents(pen_, words.c_str(), &extents);
    cairo_move_to(pen_, x, y);
    cairo_rotate(pen_, turn);
    cairo_rel_move_to(pen_, -anchor * extents.x_advance, 0);
    cairo_show_text(pen_, words.c_str());
    cairo_restore(pen_);
    cairo_new_path(pen_);
  }

  void box(double x, double y, double width, double height, Colour colour) {
    use(colour);
    cairo_rectangle(pen_, x, y, width, height);
    cairo_fill(pen_);
  }

  void axes(const Panel& panel) {
    const double bottom = Panel::kTop + Panel::kTall;
    box(panel.left - 1, Panel::kTop, 1, Panel::kTall, kInk);
    box(panel.left - 1, bottom, panel.width + 1, 1, kInk);
    for (const double tick : ticks_of(panel.x)) {
      box(std::round(panel.across(tick)), bottom, 1, 6, kInk);
      text(fmt::format("{:g}", tick), panel.across(tick), bottom + 22, 0.5);
    }
    for (const double tick : ticks_of(panel.y)) {
      box(panel.left - 6, std::round(panel.down(tick)), 6, 1, kInk);
      text(fmt::format("{:g}", tick), panel.left - 10, panel.down(tick) + 5, 1);
    }
    text(panel.x.label, panel.left + panel.width / 2, bottom + 48, 0.5, 15);
    text(panel.y.label, panel.left - 56, Panel::kTop + Panel::kTall / 2, 0.5, 15, kInk,
         -std::numbers::pi / 2);
  }

  void spectrogram(const Panel& panel, const std::vector<std::vector<float>>& levels) {
    constexpr float kRange = 13;  // 56 dB
    const auto frames = static_cast<int>(levels.size());
    constexpr float kLeastTop = -19;  // so that silence is not drawn as if it were loud
    if (levels.empty()) return;
    const auto bins = static_cast<int>(levels.front().size());
    float loudest = kLeastTop;
    for (const std::vector<float>& row : levels) loudest = std::max(loudest, *std::ranges::max_element(row));
    const Owned<cairo_surface_t, cairo_surface_destroy> shade(
        cairo_image_surface_create(CAIRO_FORMAT_A8, frames, bins));
    unsigned char* const pixels = cairo_image_surface_get_data(shade.get());
    const int stride = cairo_image_surface_get_stride(shade.get());
    for (int time = 0; time < frames; ++time) {
      for (int bin = 0; bin < bins; ++bin) {
        const float darkness = std::clamp(
            1 + (levels[static_cast<size_t>(time)][static_cast<size_t>(bin)] - loudest) / kRange, 0.0F, 1.0F);
        pixels[(bins - 1 - bin) * stride + time] = static_cast<unsigned char>(230 * darkness * darkness);
      }
    }
    cairo_surface_mark_dirty(shade.get());
    cairo_save(pen_);
    cairo_translate(pen_, panel.left, Panel::kTop);
    cairo_scale(pen_, panel.width / frames, Panel::kTall / bins);
    use(kInk);
    cairo_mask_surface(pen_, shade.get(), 0, 0);
    cairo_restore(pen_);
  }

  void dots(const Panel& panel, const std::vector<Explanation::Point>& peaks, double radius, Colour colour) {
    use(colour);
    for (const Explanation::Point& peak : peaks) {
      cairo_arc(pen_, panel.across(peak.time), panel.down(peak.hertz), radius, 0, 2 * std::numbers::pi);
      cairo_fill(pen_);
    }
  }

  void line(double x, double y, double to_x, double to_y, double width, Colour colour) {
    use(colour);
    cairo_set_line_width(pen_, width);
    cairo_set_line_cap(pen_, CAIRO_LINE_CAP_ROUND);
    cairo_move_to(pen_, x, y);
    cairo_line_to(pen_, to_x, to_y);
    cairo_stroke(pen_);
  }

 private:
  void use(Colour colour) { cairo_set_source_rgb(pen_, colour.red, colour.green, colour.blue); }

  Owned<cairo_t, cairo_destroy> owner_;
  cairo_t* pen_;
};

void draw_clip(Painter& painter, const Explanation& seen) {
  const Panel panel{80,
                    760,
                    {seen.start, std::max(seen.end, seen.start + 0.1), "time in the clip (s)"},
                    {0, seen.top_hertz, "frequency (Hz)"}};
  painter.spectrogram(panel, seen.levels);
  painter.dots(panel, seen.peaks, 1.8, kPeakColour);
  painter.dots(panel, seen.matching, 4, kMatchColour);
  painter.axes(panel);
  painter.text(fmt::format("● {} peaks", seen.peaks.size()), panel.left, 72, 0, 15, kPeakColour);
  painter.text(fmt::format("● {} in matching keys", seen.matching.size()), panel.left + 150, 72, 0, 15,
               kMatchColour);
}

void draw_histogram(Painter& painter, const Explanation& seen) {
  const double step = seen.offset_step;
  const int most = seen.histogram.empty() ? 0 : *std::ranges::max_element(seen.histogram);
  const double end = seen.first_offset + std::max(step * static_cast<double>(seen.histogram.size()), 1.0);
  const Panel panel{940,
                    430,
                    {seen.first_offset, end, "offset in the song (s)"},
                    {0, std::max(1.05 * most, 5.0), "matching keys"}};
  for (const bool highest : {false, true}) {
    for (size_t i = 0; i < seen.histogram.size(); ++i) {
      if (seen.histogram[i] == 0 || (seen.histogram[i] == most) != highest) continue;
      const double top = panel.down(seen.histogram[i]);
      painter.box(panel.across(seen.first_offset + step * static_cast<double>(i)), top, highest ? 3 : 1.2,
                  panel.down(0) - top, highest ? kMatchColour : kPeakColour);
    }
  }
  painter.axes(panel);
  painter.text(seen.histogram.empty() ? "no song shares a key" : "the best candidate", panel.left, 72, 0, 15);
}

void draw_stretches(Painter& painter, const Comparison& comparison, const std::string& a,
                    const std::string& b) {
  constexpr Colour kShade{0.99, 0.91, 0.86};
  const std::string across = "A: " + a + " (s)";
  const std::string up = "B: " + b + " (s)";
  const Panel panel{
      100, 1260, {0, comparison.a_seconds, across.c_str()}, {0, comparison.b_seconds, up.c_str()}};
  for (const SharedStretch& each : comparison.stretches) {
    const double left = panel.across(each.a_start);
    painter.box(left, panel.down(each.b_end), panel.across(each.a_end) - left,
                panel.down(each.b_start) - panel.down(each.b_end), kShade);
  }
  for (const SharedStretch& each : comparison.stretches)
    painter.line(panel.across(each.a_start), panel.down(each.b_start), panel.across(each.a_end),
                 panel.down(each.b_end), 4, kMatchColour);
  painter.axes(panel);
}

template <class Draw>
void render(const std::string& heading, PlotFormat format, std::string& bytes, Draw draw) {
  const auto append = [](void* out, const unsigned char* some, unsigned count) {
    static_cast<std::string*>(out)->append(reinterpret_cast<const char*>(some), count);
    return CAIRO_STATUS_SUCCESS;
  };
  const Owned<cairo_surface_t, cairo_surface_destroy> surface(
      format == PlotFormat::svg ? cairo_svg_surface_create_for_stream(append, &bytes, kWidth, kHeight)
                                : cairo_image_surface_create(CAIRO_FORMAT_RGB24, kWidth, kHeight));
  Painter painter(surface.get());
  painter.text(heading, 80, 36, 0, 20);
  draw(painter);
  if (format == PlotFormat::png) cairo_surface_write_to_png_stream(surface.get(), append, &bytes);
  cairo_surface_finish(surface.get());
}

}  // namespace

extern "C" EARMARK_API void earmark_draw_plot(const Explanation& explanation, const std::string& heading,
                                              PlotFormat format, std::string& bytes) {
  static_assert(std::is_same_v<decltype(earmark_draw_plot), DrawPlot>);
  render(heading, format, bytes, [&](Painter& painter) {
    draw_clip(painter, explanation);
    draw_histogram(painter, explanation);
  });
}

extern "C" EARMARK_API void earmark_draw_comparison(const Comparison& comparison, const std::string& a,
                                                    const std::string& b, PlotFormat format,
                                                    std::string& bytes) {
  static_assert(std::is_same_v<decltype(earmark_draw_comparison), DrawComparison>);
  const size_t count = comparison.stretches.size();
  render(fmt::format("{} shared stretch{}", count, count == 1 ? "" : "es"), format, bytes,
         [&](Painter& painter) { draw_stretches(painter, comparison, a, b); });
}

}  // namespace earmark
