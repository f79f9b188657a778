#pragma once

// A monitor's records as lines of text, JSON or CSV.

#include "app/monitor/air_timeline.h"
#include "app/monitor/herald.h"
#include "app/monitor/totals.h"

namespace earmark {

enum class LineFormat { text, json, csv };

std::string aired_csv_header();
std::string gap_csv_header();
std::string total_csv_header(const Grouping& grouping);

/// Text is not yet safe for a terminal.
std::string aired_line(const AiredPlay& aired, LineFormat format);
std::string gap_line(const Gap& gap, LineFormat format);
std::string passage_line(AiredPassage passage, LineFormat format);
std::string total_line(const Total& total, const Grouping& grouping, LineFormat format);

/// A Describe.
std::string event_json(const Event& event, const Occasion& occasion);

/// {"stations", "plays", "gaps", "interludes", "more"}, with up to `limit` plays.
std::string log_page_json(PlayLog& log, const LogQuery& query, size_t limit);

}  // namespace earmark
