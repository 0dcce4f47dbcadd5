#pragma once

#include <cstddef>

// What the readers accept. docs/limits.md lists these with the other limits.
namespace quince {

/// The most rows of a table that is held in memory.
inline constexpr std::ptrdiff_t max_points = 1'000'000'000;
/// The most columns of a table.
inline constexpr std::ptrdiff_t max_columns = 100'000;
/// The most bytes in a line of a table, as UTF-8.
inline constexpr std::ptrdiff_t max_line_bytes = 16'000'000;
/// The most bytes that a workbook, or a gzip file that is held in memory, may unpack to.
inline constexpr std::ptrdiff_t max_unpacked_bytes = 1'000'000'000;
/// How deep the brackets of a JSON file may nest.
inline constexpr int max_nesting = 64;

}  // namespace quince
