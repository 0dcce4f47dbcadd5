#pragma once

#include "io/table_access.hpp"

namespace quince::detail {

/// What the lines of a table look like when they hold nothing but numbers.
struct PlainLayout {
  char separator;
  char decimal_mark;
  Index width;
};

/// Takes such lines off the start of a long text, on all threads, and appends them to the columns.
/// It works in blocks and stops before the first that holds anything else. Returns the rows read.
Index read_plain_rows(std::string_view& text, const PlainLayout& layout,
                      std::vector<TableAccess::Column>& columns);

}  // namespace quince::detail
