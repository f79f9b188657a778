#include <fmt/format.h>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/report/json.h"
#include "app/report/words.h"
#include "library/support/text.h"

namespace earmark {
namespace {

class ListCommand final : public Command {
 public:
  Description describe() override {
    return {"list",
            "[WORD...]",
            0,
            kAnyNumber,
            "List the songs, or those with every WORD in title, artist, album or path",
            {},
            {"earmark list", "earmark list bach cello --json"}};
  }

  Exit run(const Arguments& arguments) override {
    std::string filter;
    for (const auto& word : arguments.operands) filter += word.string() + " ";
    Library::open(arguments.library).each_song({filter}, [&](const Song& song) {
      arguments.json ? print(song_json(song))
                     : print(fmt::format("{:>7}  {}{}", clock_time(song.duration),
                                         styled(Style::name, name_of(song)), styled_place(song)));
    });
    return Exit::done;
  }
};

}  // namespace

std::unique_ptr<Command> list_command() { return std::make_unique<ListCommand>(); }

}  // namespace earmark
