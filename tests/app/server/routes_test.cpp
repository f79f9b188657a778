#include "app/server/routes.h"

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "app/server/assets.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// tests/e2e/test_callers.py walks the description with every role.
TEST(Routes, AreJustThoseOfTheDescriptionAndHaveItsRoles) {
  const auto description =
      nlohmann::json::parse(std::ranges::find(server_assets(), "openapi.json", &Asset::name)->bytes);
  std::map<std::string, std::string> described;
  for (const auto& path : description.at("paths").items()) {
    for (const auto& operation : path.value().items())
      described[operation.key() + ' ' + path.key()] = operation.value().at("x-role");
  }
  std::map<std::string, std::string> served;
  for (const Routes::Route& route : Routes::all())
    served[ascii_lower(route.method) + ' ' + std::string(route.path)] = name_of(route.least);
  EXPECT_EQ(served, described);
}

}  // namespace
}  // namespace earmark
