#pragma once

#include <quince/io/table.hpp>

namespace quince::detail {

constexpr std::string_view npy_signature = "\x93NUMPY";

/// A NumPy array of real or whole numbers with one or two axes.
Table parse_npy(std::string_view bytes, const std::string& source);

/// The table as a two-dimensional array of doubles. The format has no place for names or text.
std::string to_npy(const Table& table);

}  // namespace quince::detail
