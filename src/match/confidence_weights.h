// Written by tools/fit/fit_confidence.py.
#pragma once

#include <array>
#include <cstddef>

namespace earmark {

// A weight for each of Evidence::features.

constexpr std::array<float, 19> kContrastModel{-5.82292F, -0.77804F, 1.46906F,  -0.00566F, 3.27882F,
                                               -1.42980F, -0.88067F, -0.29404F, -0.36908F, -1.49892F,
                                               1.42465F,  -3.79357F, 1.70020F,  1.05014F,  -0.60060F,
                                               -0.92947F, -1.25668F, 4.76545F,  0.28125F};

constexpr std::array<float, 19> kSalienceModel{
    -7.99399F, 0.37070F,  0.72255F, -4.06013F, 1.73838F,  -0.30547F, -0.68957F, 0.63454F, -0.66892F, 0.33663F,
    1.35798F,  -0.32022F, 1.04755F, 1.81275F,  -1.05053F, -0.29475F, -1.76949F, 2.90744F, 0.11698F};

constexpr std::array<float, 19> kCountsModel{
    -7.40112F, 0.79008F, -2.05137F, -0.85332F, 1.11725F,  0.00000F, 0.00000F, 0.00000F,  0.00000F, 0.00000F,
    0.00000F,  0.00000F, -0.00006F, 3.28287F,  -1.02035F, 0.09978F, 0.00000F, -0.00004F, 0.00000F};

}  // namespace earmark
