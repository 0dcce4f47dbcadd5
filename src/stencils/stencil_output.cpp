#include <fmt/compile.h>

#include <algorithm>
#include <quince/stencils/stencils.hpp>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "io/json.hpp"

namespace quince {

std::string to_matrix_market(const SparseMatrix& matrix) {
  constexpr Index chunk = 1024;
  detail::require_memory(72.0 * matrix.nonZeros(), "The matrix's text",
                         "Take fewer nodes or neighbours");
  std::vector<std::string> pieces((matrix.rows() + chunk - 1) / chunk);
  detail::parallel_chunks(matrix.rows(), chunk, [&](Index begin, Index end) {
    fmt::memory_buffer lines;
    for (Index row = begin; row < end; ++row) {
      for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry) {
        fmt::format_to(fmt::appender(lines), FMT_COMPILE("{} {} {}\n"), row + 1, entry.col() + 1,
                       entry.value());
      }
    }
    pieces[begin / chunk] = fmt::to_string(lines);
  });
  std::string text = "%%MatrixMarket matrix coordinate real general\n" +
                     fmt::format("{} {} {}\n", matrix.rows(), matrix.cols(), matrix.nonZeros());
  std::size_t length = text.size();
  for (const std::string& piece : pieces) length += piece.size();
  text.reserve(length);
  for (const std::string& piece : pieces) text += piece;
  return text;
}

std::string to_json(const Stencils& result) {
  const StencilSummary& summary = result.summary;
  detail::Json conditions;
  if (Vector sorted = summary.condition_numbers; sorted.size() > 0) {
    Index worst = 0;
    const double largest = sorted.maxCoeff(&worst);
    std::nth_element(sorted.data(), &sorted[sorted.size() / 2], sorted.data() + sorted.size());
    conditions = {{"median", sorted[sorted.size() / 2]},
                  {"mean", summary.condition_numbers.mean()},
                  {"max", largest},
                  {"worst_row", worst + 1}};
  }
  return detail::json_text(
      {{"rows", result.weights.rows()},
       {"nodes", result.weights.cols()},
       {"operator", summary.operator_name},
       {"kernel", summary.kernel},
       {"trend", summary.trend},
       {"neighbors", summary.neighbors},
       {"condition_number", conditions},
       {"sphere_radius",
        summary.sphere_radius ? detail::Json(*summary.sphere_radius) : detail::Json()},
       {"warnings", summary.warnings}});
}

}  // namespace quince
