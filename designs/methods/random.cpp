#include "core/random.hpp"

#include "designs/rows.hpp"
#include "designs/sampling.hpp"

namespace quince::detail {
namespace {

Points place_random(const Request& request) {
  request.describe("Independent uniform points");
  const Sequence sequence = random_sequence(request.domain.cube_dimension(), request.options.seed);
  const Points points = sample_sequence(request.domain, sequence, request.n);
  return equally_likely(request.domain, points, request.options.seed).bottomRows(request.wanted());
}

std::vector<Index> pick_random(const Request& request, const PointsView& candidates) {
  request.describe("Distinct candidates, drawn with equal chances");
  const std::vector<Index> fresh = fresh_rows(candidates, request.given);
  std::vector<Index> rows = Random(request.options.seed).permutation(std::ssize(fresh));
  rows.resize(std::min(request.wanted(), std::ssize(fresh)));
  for (Index& row : rows) row = fresh[row];
  return rows;
}

}  // namespace

Method random_method() {
  return {.name = "random",
          .description = "Independent uniform points",
          .settings = {"extend"},
          .place = place_random,
          .pick = pick_random,
          .balance = Balance::none};
}

}  // namespace quince::detail
