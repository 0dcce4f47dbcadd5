#pragma once

#include <array>
#include <quince/core/types.hpp>
#include <vector>

// The numbers that the paper prints.
namespace quince::reproduce::lattices {

inline constexpr Index table_length = 18;
using Column = std::array<Index, table_length>;

/// The sizes of the explicit lattice from the prime p, or of the Fibonacci lattice if p is 0.
struct PrintedSizes {
  Index d;
  Index p;
  Column sizes;
};

/// Tables 1 and 2.
inline constexpr std::array<PrintedSizes, 8> printed_sizes{{
    {2, 0, {1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987, 1597, 2584, 4181}},
    {2,
     2,
     {1, 3, 7, 12, 46, 177, 681, 858, 2620, 5921, 10080, 22780, 38781, 149203, 574032, 723235,
      2208486, 2782518}},
    {2,
     3,
     {1, 2, 11, 25, 113, 312, 1411, 2485, 3896, 9515, 21515, 48649, 70164, 268656, 607476, 3354685,
      7585502, 41889671}},
    {2,
     5,
     {1, 3, 11, 14, 131, 224, 500, 1224, 1724, 13161, 14385, 16109, 45379, 212010, 574542, 1406473,
      1981015, 5580513}},
    {2,
     7,
     {1, 2, 3, 9, 12, 35, 126, 138, 1447, 1585, 16619, 18204, 190872, 209076, 1792249, 2192197,
      2401273, 4593470}},
    {3, 2, {1, 2, 4, 7, 9, 10, 22, 31, 53, 63, 116, 333, 1480, 1760, 3969, 5729, 7822, 13155}},
    {5,
     2,
     {1, 3, 8, 15, 24, 31, 65, 138, 531, 596, 669, 6883, 8730, 9326, 9995, 13662, 14862, 31544}},
    {7,
     2,
     {1, 2, 4, 26, 31, 343, 1813, 1977, 2156, 3790, 20031, 23821, 74744, 221318, 241349, 267326,
      2929805, 2953626}},
}};

/// Table 3: the sizes, and in each dimension a Korobov parameter for each size.
inline constexpr Column korobov_sizes{3,     7,     13,    31,     61,     127,
                                      251,   509,   1021,  2039,   4093,   8191,
                                      16381, 32749, 65521, 131071, 262139, 524287};

struct PrintedParameters {
  Index d;
  Column parameters;

  /// (1, a, a², ...) for this row's size and parameter.
  std::vector<std::int64_t> generator(Index row) const {
    std::vector<std::int64_t> z{1};
    while (std::ssize(z) < d) z.push_back(z.back() * parameters[row] % korobov_sizes[row]);
    return z;
  }
};

inline constexpr std::array<PrintedParameters, 4> printed_parameters{{
    {2,
     {1, 3, 8, 12, 53, 115, 177, 376, 798, 1062, 1127, 6725, 6259, 29342, 6385, 80509, 193187,
      105982}},
    {3,
     {2, 2, 2, 17, 15, 102, 106, 225, 516, 131, 3506, 5605, 11599, 26709, 45077, 107018, 197360,
      341893}},
    {5,
     {1, 2, 2, 2, 49, 82, 124, 20, 916, 1939, 742, 7349, 932, 2534, 28529, 36684, 104738, 307592}},
    {7,
     {1, 2, 2, 24, 16, 11, 192, 354, 461, 1140, 2091, 3457, 7000, 24511, 37400, 23796, 172874,
      58346}},
}};

}  // namespace quince::reproduce::lattices
