#pragma once

#include <cstdint>
#include <span>

#include "models/solvers/problem.hpp"

namespace quince::detail {

/// How many earlier rows each value of a local GP depends on.
Index vecchia_neighbors(const Problem& problem);

/// All rows in farthest-point order, with any repeats last.
std::vector<Index> coarse_to_fine(const Points& points);

/// For each row, the nearest rows among those before it in some order, and last the row itself.
class ConditioningSets {
 public:
  /// What fills the front of a set whose row has too few predecessors.
  static constexpr std::int32_t absent = -1;

  ConditioningSets(const Points& points, const std::vector<Index>& order, Index neighbors);

  Index count() const { return std::ssize(rows_) / size_; }
  Index size() const { return size_; }
  /// Sets that follow each other lie near each other.
  std::span<const std::int32_t> operator[](Index k) const {
    return std::span(rows_).subspan(k * size_, size_);
  }

 private:
  Index size_;
  std::vector<std::int32_t> rows_;
};

}  // namespace quince::detail
