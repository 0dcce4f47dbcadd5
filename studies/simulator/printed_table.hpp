#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace quince::detail {

/// A table amid a simulator's other output, without the messages between its rows.
struct PrintedTable {
  std::string text{};
  char separator = ' ';
  std::string fault{};        ///< Why its last row cannot be trusted.
  bool is_ambiguous = false;  ///< Whether that is because later rows may be its own.
};

/// The last one that has this name in its header. Lines end in '\n'. If the name `is_axis` of some
/// curves, all rows count and not just the last, and a message may well mention it. The
/// `columns` are all the results that can only come from a table.
std::optional<PrintedTable> printed_table(std::string_view text, const std::string& name,
                                          bool is_axis, const std::vector<std::string>& columns);

}  // namespace quince::detail
