#include <fmt/ranges.h>

#include <algorithm>
#include <quince/core/error.hpp>
#include <span>

#include "core/option_name.hpp"
#include "io/table/node_columns.hpp"
#include "models/data/columns/column_patterns.hpp"
#include "models/data/columns/columns.hpp"
#include "models/data/columns/exports.hpp"
#include "models/data/columns/identifiers.hpp"
#include "models/data/columns/outcomes.hpp"

namespace quince::detail {
namespace {

bool is_among(const std::vector<Index>& columns, Index column) {
  return std::ranges::find(columns, column) != columns.end();
}

/// Gives roles to the columns that the caller has not named, and says what it leaves out.
class RoleFinder {
 public:
  RoleFinder(const Table& table, ColumnRoles& roles)
      : table_(table), roles_(roles), of_nodes_(node_columns(table)) {
    // Without the mask of a file of nodes, a direction may well be an input.
    const std::optional<Index> mask = table.find("boundary");
    if (!mask || !is_among(of_nodes_, *mask)) of_nodes_.clear();
  }

  /// The last column that can be an output.
  void find_output() {
    for (Index column = table_.cols() - 1; column >= 0; --column) {
      if (is_taken(column) || is_among(roles_.categories, column)) continue;
      if (is_among(of_nodes_, column)) continue;
      if (holds_two_words(table_, column, roles_.failure_marks, has_other_output(column))) {
        return roles_.outputs.push_back(column);
      }
      if (table_.kind(column) == ColumnKind::row_names) {
        note_if_like_values(column);
      } else if (is_identifier_column(table_, column)) {
        identifiers_.push_back(column);
      } else if (table_.kind(column) == ColumnKind::categories) {
        roles_.findings.push_back(
            {Cause::column_left_out,
             fmt::format("Column '{}' holds text, and is left out. To make it an input, name it in "
                         "{}.{}",
                         table_.name(column), option_name("ColumnChoice::inputs"),
                         holds_two_words(table_, column, roles_.failure_marks, false)
                             ? fmt::format(" To fit the chance of its two words, name it in {}.",
                                           option_name("ColumnChoice::outputs"))
                             : ""),
             {table_.name(column)}});
      } else {
        return roles_.outputs.push_back(column);
      }
    }
    throw Error(fmt::format("{} has no column left to be the output", table_.source()),
                "Give a table with inputs and then an output; 'quince evaluate' adds one");
  }

  /// The columns before the first output, or all the others if none of those will do.
  void find_inputs() {
    const Index first_output = std::ranges::min(roles_.outputs);
    std::vector<Index> counters;
    std::vector<Index> masks;
    bool is_past_inputs = false;
    for (Index column = 0; column < table_.cols(); ++column) {
      is_past_inputs = is_past_inputs || (column == first_output && !roles_.inputs.empty());
      const bool is_category = is_among(roles_.categories, column);
      if (is_taken(column) || is_among(identifiers_, column)) continue;
      if (is_category) roles_.inputs.push_back(column);
      if (is_category || is_past_inputs) continue;
      if (is_among(of_nodes_, column)) {
        masks.push_back(column);
      } else if (is_identifier_column(table_, column)) {
        counters.push_back(column);
      } else if (table_.time_format(column)) {
        (follows_rows(column) ? roles_.dates : roles_.inputs).push_back(column);
      } else if (table_.kind(column) != ColumnKind::row_names) {
        roles_.inputs.push_back(column);
      } else {
        note_if_like_values(column);
      }
    }
    if (const Index count = std::ssize(roles_.inputs);
        count > std::max<Index>(1000, table_.rows())) {
      throw Error(
          fmt::format("{} has {} rows, and would have {} inputs, from '{}' to '{}'",
                      table_.source(), table_.rows(), count, table_.name(roles_.inputs[0]),
                      table_.name(roles_.inputs.back())),
          fmt::format("Name its {} or its {}, or transpose it so that each row is a run",
                      option_name("ColumnChoice::outputs"), option_name("ColumnChoice::inputs")));
    }
    // A lone time or counter is what the output was swept over.
    if (roles_.inputs.empty() && !roles_.dates.empty()) {
      roles_.inputs = {roles_.dates[0]};
      roles_.dates.erase(roles_.dates.begin());
    }
    if (roles_.inputs.empty()) counters.swap(roles_.inputs);
    for (const Index column : roles_.inputs) note_if_times(column);
    note_left_out(roles_.dates, "dating the runs, which are in its order");
    identifiers_.insert(identifiers_.begin(), counters.begin(), counters.end());
    note_left_out(masks, "what 'quince nodes' appends");
  }

  void note_identifiers() { note_left_out(identifiers_, "naming the runs"); }

 private:
  bool is_taken(Index column) const {
    return is_among(roles_.inputs, column) || is_among(roles_.outputs, column) ||
           is_among(roles_.noise, column) || roles_.group == column;
  }

  /// Whether a column of numbers before this one is free to be the output.
  bool has_other_output(Index end) const {
    for (Index column = 0; column < end; ++column) {
      if (!is_taken(column) && table_.kind(column) == ColumnKind::numbers &&
          !is_identifier_column(table_, column))
        return true;
    }
    return false;
  }

  /// Whether a column's times are in the order of the rows, as in a log book.
  bool follows_rows(Index column) const {
    const Points days =
        table_.select_columns({column}).select_rows(table_.complete_rows({column})).numbers({0});
    const std::span all(days.data(), days.size());
    return std::is_sorted(all.begin(), all.end()) || std::is_sorted(all.rbegin(), all.rend());
  }

  void note_if_times(Index column) {
    if (!table_.time_format(column) || is_among(roles_.categories, column)) return;
    roles_.findings.push_back(
        {Cause::times_as_input,
         fmt::format("Column '{}' holds times, and is one input, in days. If it only dates the "
                     "runs, name the real inputs in {}. To make each time a level, name it in {}.",
                     table_.name(column), option_name("ColumnChoice::inputs"),
                     option_name("ColumnChoice::categories")),
         {table_.name(column)}});
  }

  /// Cells like "13/01/2024" or "5.1 ± 0.2" all differ too, but were hardly meant as row names.
  void note_if_like_values(Index column) {
    if (table_.name(column).empty() || is_among(noted_, column) || table_.time_format(column))
      return;
    noted_.push_back(column);
    const std::vector<std::string> cells = table_.text(column);
    const auto is_like_value = [](const std::string& cell) {
      const std::size_t digit = cell.find_first_not_of("<>~=(+- ");
      return digit < cell.size() && cell[digit] >= '0' && cell[digit] <= '9' &&
             cell.find_first_of(".,/: -", digit) != std::string::npos;
    };
    if (2 * std::ranges::count_if(cells, is_like_value) <= std::ssize(cells)) return;
    const auto odd = std::ranges::find_if(
        cells, [](const std::string& cell) { return !cell.empty() && !parse_time(cell); });
    roles_.findings.push_back(
        {Cause::column_left_out,
         fmt::format("Column '{}' is left out as text, since '{:.60}' on line {} is neither a "
                     "number nor a time. To use it, write plain numbers, or dates like 2024-03-09.",
                     table_.name(column), *odd, table_.line(odd - cells.begin())),
         {table_.name(column)}});
  }

  void note_left_out(const std::vector<Index>& columns, std::string_view reason) {
    if (columns.empty()) return;
    const std::vector<std::string> names = table_.select_rows({}).select_columns(columns).names();
    roles_.findings.push_back(
        {Cause::column_left_out,
         fmt::format("Left out as {}: '{}'. To make such a column an input, name it in {}.", reason,
                     fmt::join(names, "', '"), option_name("ColumnChoice::inputs")),
         names});
  }

  const Table& table_;
  ColumnRoles& roles_;
  std::vector<Index> of_nodes_;
  std::vector<Index> identifiers_;
  std::vector<Index> noted_;
};

}  // namespace

ColumnRoles column_roles(const Table& table, const ColumnChoice& choice) {
  const ColumnChoice stated = with_stated_roles(table, choice);
  ColumnRoles roles{.inputs = table.columns(stated.inputs),
                    .outputs = matching_columns(table, stated.outputs),
                    .noise = table.columns(stated.noise),
                    .categories = table.columns(stated.categories),
                    .failure_marks = stated.failed};
  if (!stated.group.empty()) roles.group = table.columns({stated.group}).at(0);
  roles.pass_fail = table.columns(stated.pass_fail);
  for (const Index column : roles.pass_fail) {
    if (!is_among(roles.outputs, column)) roles.outputs.push_back(column);
  }
  RoleFinder finder(table, roles);
  if (roles.outputs.empty()) finder.find_output();
  if (roles.inputs.empty()) finder.find_inputs();
  finder.note_identifiers();

  for (Index column = 0; column < table.cols(); ++column) {
    const bool is_input = is_among(roles.inputs, column);
    const bool is_output = is_among(roles.outputs, column);
    const bool is_other = is_among(roles.noise, column) || roles.group == column;
    if ((is_input && is_output) || ((is_input || is_output) && is_other)) {
      throw Error(fmt::format("Column '{}' is chosen twice", table.name(column)),
                  "Make it an input, an output, a noise or a group, and not several of them");
    }
    if (is_input || !is_among(roles.categories, column)) continue;
    throw Error(fmt::format("Column '{}' is to be a category, but is no input", table.name(column)),
                fmt::format("Name it in {}, or not in {}", option_name("ColumnChoice::inputs"),
                            option_name("ColumnChoice::categories")));
  }
  return roles;
}

}  // namespace quince::detail
