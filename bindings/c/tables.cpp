#include <fmt/format.h>

#include "c/call.hpp"
#include "c/handles.hpp"

namespace quince::c {
namespace {

const Table& table_with(const quince_table* handle, Index column) {
  const Table& table = given(handle, "table")->table;
  if (column >= 0 && column < table.cols()) return table;
  throw Error(fmt::format("A table of {} columns has no column {}", table.cols(), column),
              "Count them from 0");
}

}  // namespace
}  // namespace quince::c

int quince_table_create(quince_table** table) {
  return quince::c::guarded([&] {
    quince_table*& made = quince::c::cleared(table, "table");
    made = new quince_table;
  });
}

int quince_table_add_numbers(quince_table* table, const char* name, const double* values,
                             int64_t rows) {
  using namespace quince::c;
  return guarded([&] {
    given(table, "table")
        ->table.append(given(name, "name"), rows_of(values, rows, 1, "values").col(0));
  });
}

int quince_table_add_text(quince_table* table, const char* name, const char* const* cells,
                          int64_t rows) {
  using namespace quince::c;
  return guarded([&] {
    if (rows < 0) throw quince::Error("A column cannot have fewer than no rows", "Give its length");
    quince::jobs::Words text;
    for (int64_t row = 0; row < rows; ++row)
      text.emplace_back(given(given(cells, "cells")[row], "cells"));
    given(table, "table")->table.append(given(name, "name"), std::move(text));
  });
}

int quince_table_sizes(const quince_table* table, int64_t* rows, int64_t* columns) {
  using namespace quince::c;
  return guarded([&] {
    *given(rows, "rows") = given(table, "table")->table.rows();
    *given(columns, "columns") = table->table.cols();
  });
}

int quince_table_column(const quince_table* table, int64_t column, const char** name,
                        int* is_text) {
  using namespace quince::c;
  return guarded([&] {
    const quince::Table& own = table_with(table, column);
    *given(name, "name") = table->names.try_emplace(column, own.name(column)).first->second.c_str();
    *given(is_text, "is_text") = static_cast<int>(own.kind(column) != quince::ColumnKind::numbers ||
                                                  own.time_format(column));
  });
}

int quince_table_numbers(const quince_table* table, int64_t column, double* values) {
  using namespace quince;
  return c::guarded([&] {
    const Table& own = c::table_with(table, column);
    c::rows_of(values, own.rows(), 1, "values").col(0) = own.numbers_with_gaps(column);
  });
}

int quince_table_text(const quince_table* table, int64_t column, const char** cells) {
  using namespace quince::c;
  return guarded([&] {
    const quince::Table& own = table_with(table, column);
    const quince::jobs::Words& text =
        table->texts.try_emplace(column, own.text(column)).first->second;
    for (std::size_t row = 0; row < text.size(); ++row)
      given(cells, "cells")[row] = text[row].c_str();
  });
}

void quince_table_free(quince_table* table) { delete table; }
