#pragma once
#include <array>
namespace earmark { constexpr std::array<float,18> kSalienceModel{-20,10}, kContrastModel{-25,10}, kCountsModel{-20,10}; }
