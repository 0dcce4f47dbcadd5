#include <fmt/format.h>

#include <numeric>
#include <quince/core/error.hpp>
#include <quince/core/runtime.hpp>
#include <quince/stencils/stencils.hpp>

#include "core/checks.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/reporter.hpp"
#include "stencils/stencil_batch.hpp"

namespace quince {
namespace detail {
namespace {

void check_stencil_nodes(const PointsView& nodes) {
  if (nodes.size() == 0) throw Error("There are no nodes", "Give at least one row");
  require_finite(nodes, "the nodes");
  const double width = (nodes.colwise().maxCoeff() - nodes.colwise().minCoeff()).maxCoeff();
  if (width > 1e100 || (width > 0 && width < 1e-100)) {
    throw Error(fmt::format("The nodes span {:.3g}", width),
                "Use units that make it 1e-100 to 1e100");
  }
  const std::vector<Index> firsts = first_occurrences(nodes);
  for (Index row = 0; row < nodes.rows(); ++row) {
    if (firsts[row] == row) continue;
    throw Error(fmt::format("Node {} repeats node {}, which makes their stencils degenerate",
                            row + 1, firsts[row] + 1),
                "Remove one of them");
  }
}

/// Fills the matrix in place: every row has the same length.
class StencilAssembly {
 public:
  /// `noun` is what messages call a centre.
  StencilAssembly(const StencilPlan& plan, const NeighborSearch& search, const PointsView& centres,
                  std::string_view noun, Stencils& result)
      : plan_(plan), search_(search), centres_(centres), noun_(noun), result_(result) {}

  void fill(std::span<const Index> rows) const {
    StencilBatch batch(plan_);
    Neighborhoods found;
    for (std::size_t first = 0; first < rows.size(); first += compute::batch) {
      const auto some =
          rows.subspan(first, std::min<std::size_t>(compute::batch, rows.size() - first));
      if (solve(some, batch, found) == StencilBatch::Outcome::solved) continue;
      for (const Index row : some) require_solved(solve({&row, 1}, batch, found), row);
    }
  }

 private:
  using Neighborhoods = std::array<std::vector<Neighbor>, compute::batch>;

  /// Spare lanes repeat the last row.
  StencilBatch::Outcome solve(std::span<const Index> rows, StencilBatch& batch,
                              Neighborhoods& found) const {
    for (Index lane = 0; lane < compute::batch; ++lane) {
      const Index used = std::min(lane, std::ssize(rows) - 1);
      if (used == lane) search_.nearest(centres_.row(rows[lane]), plan_.neighbors, found[lane]);
      batch.set(lane, centres_.row(rows[used]), search_.points(), found[used]);
    }
    Vector& conditions = result_.summary.condition_numbers;
    std::array<double, compute::batch> numbers{};
    const auto outcome = batch.solve({numbers.data(), conditions.size() > 0 ? rows.size() : 0});
    if (outcome != StencilBatch::Outcome::solved) return outcome;
    for (Index lane = 0; lane < std::ssize(rows); ++lane) {
      if (conditions.size() > 0) conditions[rows[lane]] = numbers[lane];
      store(rows[lane], found[lane], batch, lane);
    }
    return outcome;
  }

  /// Each weight's place in the row is the number of lower columns.
  void store(Index row, std::span<const Neighbor> found, const StencilBatch& batch,
             Index lane) const {
    thread_local std::vector<int> columns;
    columns.clear();
    for (const Neighbor& neighbor : found) columns.push_back(static_cast<int>(neighbor.row));
    for (Index i = 0; i < plan_.neighbors; ++i) {
      int lower = 0;
      for (const int column : columns) lower += static_cast<int>(column < columns[i]);
      const double weight = batch.weight(lane, i);
      if (!std::isfinite(weight)) require_solved(StencilBatch::Outcome::singular, row);
      result_.weights.innerIndexPtr()[row * plan_.neighbors + lower] = columns[i];
      result_.weights.valuePtr()[row * plan_.neighbors + lower] = weight;
    }
  }

  void require_solved(StencilBatch::Outcome outcome, Index row) const {
    if (outcome == StencilBatch::Outcome::solved) return;
    const std::string stencil =
        fmt::format("The stencil of {} {} at ({:.7g})", noun_, row + 1,
                    fmt::join(std::span(centres_.row(row).data(), centres_.cols()), ", "));
    if (outcome == StencilBatch::Outcome::degenerate) {
      throw Error(fmt::format("{} is degenerate: its {} nodes lie on a curve or surface, and do "
                              "not determine a polynomial of degree {}",
                              stencil, plan_.neighbors, plan_.trend),
                  "Take more neighbours or a lower trend, and nodes that fill all the coordinates");
    }
    throw Error(stencil + " is singular to working precision",
                plan_.function.has_length_scale
                    ? "Shorten the length scale, take fewer neighbours, or use the kernel cubic"
                    : "Remove nodes that nearly coincide, or use a lower power of the distance");
  }

  const StencilPlan& plan_;
  const NeighborSearch& search_;
  const PointsView& centres_;
  std::string_view noun_;
  Stencils& result_;
};

void allocate_weights(SparseMatrix& weights, Index rows, Index nodes, const StencilPlan& plan) {
  const double entries = static_cast<double>(rows) * plan.neighbors;
  const std::string work = fmt::format("A matrix of {} stencils of {} nodes", rows, plan.neighbors);
  const std::string remedy = "Take fewer nodes or neighbours";
  require_memory(12 * entries + threads() * StencilBatch::bytes(plan), work, remedy);
  if (entries > std::numeric_limits<int>::max()) {
    throw Error(work + " has more entries than can be numbered", remedy);
  }
  weights.resize(rows, nodes);
  weights.resizeNonZeros(rows * plan.neighbors);
  for (Index row = 0; row <= rows; ++row) {
    weights.outerIndexPtr()[row] = static_cast<int>(row * plan.neighbors);
  }
}

std::vector<std::string> stencil_warnings(const StencilPlan& plan, const Vector& conditions) {
  std::vector<std::string> warnings;
  if (plan.trend < plan.approximated.order() && !plan.length_scale) {
    warnings.push_back(fmt::format(
        "These stencils do not converge as the nodes are refined. Raise the trend to degree {}.",
        plan.approximated.order()));
  }
  Index worst = 0;
  if (conditions.size() > 0 && conditions.maxCoeff(&worst) > 1e12) {
    warnings.push_back(fmt::format(
        "The stencil in row {} has a condition number of {:.2g}, so its weights have few right "
        "digits. Look for nodes that nearly coincide, or shorten the length scale.",
        worst + 1, conditions[worst]));
  }
  return warnings;
}

Stencils assemble_stencils(const PointsView& centres, const PointsView& nodes,
                           const StencilOperator& approximated, const StencilOptions& options,
                           std::string_view noun) {
  const StencilPlan plan(nodes.rows(), nodes.cols(), approximated, options);
  Stencils result{
      .summary = {approximated.name(), options.kernel.name(), plan.trend, plan.neighbors}};
  allocate_weights(result.weights, centres.rows(), nodes.rows(), plan);
  if (options.condition_numbers) result.summary.condition_numbers.resize(centres.rows());

  const NeighborSearch search(nodes);
  const std::vector<Index> order =
      (noun == "node" ? search.spatial_order() : NeighborSearch(centres).spatial_order());
  const StencilAssembly assembly(plan, search, centres, noun, result);
  Reporter reporter(options.progress, "solving stencils", centres.rows());
  parallel_chunks(centres.rows(), 256, [&](Index begin, Index end) {
    assembly.fill(std::span(order).subspan(begin, end - begin));
    reporter.advance(end - begin);
  });
  result.summary.warnings = stencil_warnings(plan, result.summary.condition_numbers);
  return result;
}

}  // namespace
}  // namespace detail

Stencils stencils(const PointsView& nodes, const StencilOperator& approximated,
                  const StencilOptions& options) {
  detail::check_stencil_nodes(nodes);
  return detail::assemble_stencils(nodes, nodes, approximated, options, "node");
}

Stencils stencils_at(const PointsView& centres, const PointsView& nodes,
                     const StencilOperator& approximated, const StencilOptions& options) {
  detail::check_stencil_nodes(nodes);
  if (centres.cols() != nodes.cols()) {
    throw Error(fmt::format("The centres have {} columns, and the nodes have {}", centres.cols(),
                            nodes.cols()),
                "Give both the same coordinates");
  }
  detail::require_finite(centres, "the centres");
  if (centres.rows() > 0 && (centres.rowwise() - nodes.row(0)).cwiseAbs().maxCoeff() > 1e101) {
    throw Error("Some centres are too far from the nodes to measure",
                "Give both in the same units");
  }
  return detail::assemble_stencils(centres, nodes, approximated, options, "centre");
}

}  // namespace quince
