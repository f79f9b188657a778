// The module that draws through cairo.

#include <cairo.h>
#include <fmt/core.h>

#include <numbers>

#include "report/plot.h"
#include "support/owned.h"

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

  void spectrogram(const Panel& panel, const std::vector<Row>& levels) {
    constexpr float kRange = 13;  // 56 dB
    const auto frames = static_cast<int>(levels.size());
    float loudest = kSilentLevel + kRange;
    for (const Row& row : levels) loudest = std::max(loudest, *std::ranges::max_element(row));
    const Owned<cairo_surface_t, cairo_surface_destroy> shade(
        cairo_image_surface_create(CAIRO_FORMAT_A8, frames, kBins));
    unsigned char* const pixels = cairo_image_surface_get_data(shade.get());
    const int stride = cairo_image_surface_get_stride(shade.get());
    for (int time = 0; time < frames; ++time) {
      for (int bin = 0; bin < kBins; ++bin) {
        const float darkness =
            std::clamp(1 + (levels[static_cast<size_t>(time)][bin] - loudest) / kRange, 0.0F, 1.0F);
        pixels[(kBins - 1 - bin) * stride + time] = static_cast<unsigned char>(230 * darkness * darkness);
      }
    }
    cairo_surface_mark_dirty(shade.get());
    cairo_save(pen_);
    cairo_translate(pen_, panel.left, Panel::kTop);
    cairo_scale(pen_, panel.width / frames, Panel::kTall / kBins);
    use(kInk);
    cairo_mask_surface(pen_, shade.get(), 0, 0);
    cairo_restore(pen_);
  }

  void dots(const Panel& panel, const Peaks& peaks, double radius, Colour colour) {
    use(colour);
    for (const Peak& peak : peaks) {
      cairo_arc(pen_, panel.across(panel.x.least + to_seconds(peak.time + 0.5)),
                panel.down((peak.bin + 0.5) * kHertzPerBin), radius, 0, 2 * std::numbers::pi);
      cairo_fill(pen_);
    }
  }

 private:
  void use(Colour colour) { cairo_set_source_rgb(pen_, colour.red, colour.green, colour.blue); }

  Owned<cairo_t, cairo_destroy> owner_;
  cairo_t* pen_;
};

void draw_clip(Painter& painter, const Explanation& seen) {
  const double seconds = to_seconds(static_cast<double>(seen.levels.size()));
  const Panel panel{80,
                    760,
                    {seen.start, seen.start + seconds, "time in the clip (s)"},
                    {0, kSampleRate / 2.0, "frequency (Hz)"}};
  painter.spectrogram(panel, seen.levels);
  painter.dots(panel, seen.peaks, 1.8, kPeakColour);
  painter.dots(panel, seen.matching, 4, kMatchColour);
  painter.axes(panel);
  painter.text(fmt::format("● {} peaks", seen.peaks.size()), panel.left, 72, 0, 15, kPeakColour);
  painter.text(fmt::format("● {} in matching keys", seen.matching.size()), panel.left + 150, 72, 0, 15,
               kMatchColour);
}

void draw_histogram(Painter& painter, const Explanation& seen) {
  const double step = to_seconds(Explanation::kStep);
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

}  // namespace

extern "C" EARMARK_API void earmark_draw_plot(const Explanation& explanation, const std::string& heading,
                                              std::string& png) {
  const Owned<cairo_surface_t, cairo_surface_destroy> surface(
      cairo_image_surface_create(CAIRO_FORMAT_RGB24, kWidth, kHeight));
  Painter painter(surface.get());
  painter.text(heading, 80, 36, 0, 20);
  draw_clip(painter, explanation);
  draw_histogram(painter, explanation);
  cairo_surface_write_to_png_stream(
      surface.get(),
      [](void* out, const unsigned char* bytes, unsigned count) {
        static_cast<std::string*>(out)->append(reinterpret_cast<const char*>(bytes), count);
        return CAIRO_STATUS_SUCCESS;
      },
      &png);
}

}  // namespace earmark
