#include "models/data/runs/summary_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/table/table_access.hpp"

namespace quince::detail {
namespace {

/// Half a unit in the last digit of a number, which counts as having units.
double last_half_digit(double value) {
  const std::string digits = fmt::format("{}", value);
  const std::size_t end = std::min(digits.find('e'), digits.size());
  const double decimals = static_cast<double>(end - std::min(digits.find('.'), end - 1) - 1);
  return 0.5 *
         std::pow(10.0, (end < digits.size() ? std::stoi(digits.substr(end + 1)) : 0) - decimals);
}

/// The numbers that some runs have in one column.
struct ColumnTally {
  void add(double value) {
    if (!std::isfinite(value)) return;
    values.push_back(value);
    const double step = value - mean;
    mean += step / size();
    squares += step * (value - mean);
    low = std::min(low, value);
    high = std::max(high, value);
    if (values.size() <= 20) rounding = std::min(rounding, last_half_digit(value));
  }
  double size() const { return static_cast<double>(values.size()); }

  /// The chance that a run comes as near as this value to a sum, a mean or an sd; nothing if the
  /// value is none of them.
  std::optional<double> chance_of(double value) const {
    const double range = high - low;
    for (const auto& [figure, terms] : {std::pair(mean * size(), size()),
                                        {mean, 1.0},
                                        {std::sqrt(squares / (size() - 1)), 1.0},
                                        {std::sqrt(squares / size()), 1.0}}) {
      const double slack = 2 * rounding * std::sqrt(terms) + 1e-12 * std::abs(figure);
      if (!(std::abs(value - figure) <= 0.5 + slack + 1e-3 * std::abs(figure))) continue;
      const double own = last_half_digit(value) + 1e-12 * std::abs(figure);
      if (std::abs(value - figure) > own + slack) continue;
      // The centre of a balanced design is a mean, and a run too.
      if (std::abs(figure - (low + high) / 2) <= own) return 1;
      const double window = 2 * std::max(own, std::abs(value - figure));
      // Runs at a few levels come back to them.
      const double repeats = static_cast<double>(std::ranges::count(values, value)) / size();
      return std::clamp(window / std::max(range, std::abs(figure - mean)), repeats, 1.0);
    }
    return std::nullopt;
  }

  /// Whether it is a figure that a run may well have too. The median takes long.
  bool is_plain_figure(double value, bool tries_median) const {
    const auto is = [&](double figure) {
      return std::abs(value - figure) <= last_half_digit(value) + rounding;
    };
    if (is(low) || is(high) || is(size()) || is(squares / (size() - 1))) return true;
    if (!tries_median || values.empty()) return false;
    std::vector<double> sorted = values;
    std::ranges::sort(sorted);
    return is((sorted[sorted.size() / 2] + sorted[(sorted.size() - 1) / 2]) / 2);
  }

  std::vector<double> values;
  double mean = 0;
  double squares = 0;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double rounding = HUGE_VAL;
};

/// Whether a row has a word that no other has in its column. Among row names, each has.
bool has_own_label(const std::vector<TableAccess::Column>& columns, Index row, bool counts_names) {
  return std::ranges::any_of(columns, [&](const TableAccess::Column& column) {
    if (column.words.empty() || column.words[row].empty() || !std::isnan(column.numbers[row]))
      return false;
    if (column.kind == ColumnKind::row_names) return counts_names;
    return column.kind == ColumnKind::numbers ||
           std::ranges::count(column.words, column.words[row]) == 1;
  });
}

class RunTally {
 public:
  explicit RunTally(const Table& table)
      : columns_(&TableAccess::columns(table)), tallies_(table.cols()) {}

  void add(Index row) {
    for (std::size_t j = 0; j < tallies_.size(); ++j) tallies_[j].add((*columns_)[j].numbers[row]);
    ++runs_;
  }

  /// A label that sets the row apart speaks for a summary, and one amid the runs needs a label.
  bool is_summed_up_by(Index row, bool is_at_end) const {
    double chance = is_at_end ? 1 : 1e3;
    bool has_number = false;
    for (std::size_t j = 0; j < tallies_.size() && runs_ >= 4; ++j) {
      const double value = (*columns_)[j].numbers[row];
      if (std::isnan(value)) continue;
      const std::optional<double> own = tallies_[j].chance_of(value);
      if (!own) return false;
      chance *= *own;
      has_number = true;
    }
    if (!has_number || chance >= 0.02) return false;
    if (has_own_label(*columns_, row, false)) return true;
    return chance < 1e-3 && (is_at_end || has_own_label(*columns_, row, true));
  }

  bool is_described_by(Index row, bool tries_median) const {
    for (std::size_t j = 0; j < tallies_.size(); ++j) {
      const double value = (*columns_)[j].numbers[row];
      if (!std::isnan(value) && !tallies_[j].is_plain_figure(value, tries_median)) return false;
    }
    return true;
  }

 private:
  const std::vector<TableAccess::Column>* columns_;
  std::vector<ColumnTally> tallies_;
  Index runs_ = 0;
};

std::vector<Index> summaries_from(const Table& table, Index first) {
  constexpr Index most_at_end = 8;
  std::vector<Index> found;
  std::vector<Index> doubtful;
  RunTally all(table);
  RunTally group(table);  // The runs since the last subtotal.
  RunTally last_group(table);
  for (Index row = first; row < table.rows(); ++row) {
    const bool is_at_end = row + most_at_end >= table.rows();
    const bool follows_one = !found.empty() && found.back() == row - 1;
    const RunTally& near = follows_one ? last_group : group;
    if (all.is_summed_up_by(row, is_at_end) ||
        (!found.empty() && near.is_summed_up_by(row, is_at_end)) ||
        (follows_one && is_at_end && all.is_described_by(row, true))) {
      found.insert(found.end(), doubtful.begin(), doubtful.end());
      found.push_back(row);
      if (!follows_one) last_group = std::exchange(group, RunTally(table));
      doubtful.clear();
      continue;
    }
    doubtful.push_back(row);
    if (is_at_end && all.is_described_by(row, true)) continue;
    for (const Index run : std::exchange(doubtful, {})) {
      all.add(run);
      group.add(run);
    }
  }
  // Without a label, a summary is followed only by others.
  Index end = table.rows();
  for (auto row = found.rbegin(); row != found.rend() && *row == end - 1; ++row) --end;
  std::erase_if(found, [&](Index row) {
    return row < end && !has_own_label(TableAccess::columns(table), row, true);
  });
  return found;
}

}  // namespace

std::vector<Index> summary_rows(const Table& table) {
  RunTally below(table);
  for (Index row = 1; row < table.rows(); ++row) below.add(row);
  const bool starts_with_one = table.rows() > 0 && below.is_summed_up_by(0, false);
  std::vector<Index> found = summaries_from(table, starts_with_one ? 1 : 0);
  if (starts_with_one) found.insert(found.begin(), 0);
  return found;
}

}  // namespace quince::detail
