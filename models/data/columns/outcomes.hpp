#pragma once

#include <optional>
#include <quince/models/dataset.hpp>
#include <string>
#include <string_view>
#include <vector>

// Outputs that have two values, which a model holds as 0 and 1.

namespace quince::detail {

/// 1 for a word like "pass" or "yes", 0 for one like "fail" or "no", and nothing for any other.
std::optional<Index> usual_outcome(std::string_view word);

/// Which of an output's two outcomes a word is, whatever its letter case.
std::optional<Index> find_outcome(const Variable& output, std::string_view word);

/// Whether a column holds words, and no numbers or times but for the `marks` of failed runs.
bool holds_words(const Table& table, Index column, const std::vector<std::string>& marks);
/// Whether it holds just two of them; or with `as_verdicts`, a pair like "pass" and "fail".
bool holds_two_words(const Table& table, Index column, const std::vector<std::string>& marks,
                     bool as_verdicts);

/// A column's two outcomes, apart from the `marks` of failed runs. Any other count is refused,
/// unless the one outcome so far tells the other.
Variable outcomes_in(const Table& table, Index column, const std::vector<std::string>& marks);
/// Its cells as 0 and 1.
Vector outcome_values(const Table& table, Index column, const Variable& output);

/// Finds the outcomes of those outputs that have none yet, and refuses values other than two.
void check_outcomes(Dataset& data);

}  // namespace quince::detail
