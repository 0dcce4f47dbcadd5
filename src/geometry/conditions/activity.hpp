#pragma once

#include <quince/geometry/box.hpp>
#include <quince/io/expression.hpp>
#include <quince/io/table.hpp>
#include <string>
#include <vector>

namespace quince::detail {

/// Which variables count at a point. Where one does not, it is idle, and rests at its lower end.
/// Points are in raw units.
class Activity {
 public:
  using Mask = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;
  struct Rule {
    Index variable;
    double rest;
    Expression condition;  ///< With numbers for its levels and times.
  };

  /// Refuses conditions that cannot be read, or that depend on each other in a circle.
  explicit Activity(const std::vector<Variable>& variables);

  /// Each after those of the variables that it reads.
  const std::vector<Rule>& rules() const { return rules_; }
  bool has_conditions() const { return !rules_.empty(); }
  /// Puts the idle coordinates at rest, and returns which those are. A condition that reads a
  /// missing value is taken to hold.
  Mask settle(Points& raw) const;
  Points settled(Points raw) const {
    if (has_conditions()) settle(raw);
    return raw;
  }

 private:
  std::vector<Rule> rules_;
};

bool has_conditional(const std::vector<Variable>& variables);

/// The variables with the conditions of entries like "h: layout == channel", and back.
std::vector<Variable> with_activity(std::vector<Variable> variables,
                                    const std::vector<std::string>& entries);
std::vector<std::string> activity_texts(const std::vector<Variable>& variables);

/// A table that has one of these `columns` for each variable, with the lower end in the
/// idle cells.
Table with_idle_cells_filled(Table table, const std::vector<Variable>& variables,
                             const std::vector<Index>& columns);
/// A table that has just the variables as its columns, with the idle cells empty.
Table with_idle_cells_empty(Table table, const std::vector<Variable>& variables);

}  // namespace quince::detail
