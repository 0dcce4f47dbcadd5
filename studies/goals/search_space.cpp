#include "studies/goals/search_space.hpp"

#include <fmt/ranges.h>

#include <quince/core/error.hpp>

#include "core/option_name.hpp"
#include "designs/rows.hpp"
#include "geometry/conditions/conditions.hpp"
#include "geometry/domains/range.hpp"
#include "geometry/domains/shape.hpp"
#include "io/table/table_access.hpp"
#include "studies/coordinates/coordinates.hpp"
#include "studies/goals/output_goals.hpp"

namespace quince::detail {

double fixed_value(std::string_view text, const std::string& name, const Range* range) {
  const std::string word = lower_case(text);
  const bool is_number = range == nullptr || range->categories.empty();
  if (is_number && (word == "true" || word == "false")) text = word == "true" ? "1" : "0";
  if (range == nullptr) return domain_number(text, fmt::format("the fixed value of '{}'", name));
  if (!range->categories.empty()) {
    if (const auto level = find_level(*range, text)) return static_cast<double>(*level);
    throw Error(fmt::format("The category '{}' has no level '{}'", name, text),
                fmt::format("Choose from: {}", fmt::join(range->categories, ", ")));
  }
  const std::optional<Time> time = range->time ? parse_time(text) : std::nullopt;
  if (range->time && !time) {
    throw Error(fmt::format("The fixed value '{}' of '{}' is no time", text, name),
                fmt::format("Write it like {}", value_text(*range, range->low)));
  }
  const double value =
      wrapped(*range, time ? time->days
                           : domain_number(text, fmt::format("the fixed value of '{}'", name)));
  if (value < range->low || value > range->high) {
    throw Error(fmt::format("'{}' is fixed at {}, outside its range {}..{}", name, text,
                            value_text(*range, range->low), value_text(*range, range->high)),
                "Choose a value in the range, or give a wider domain");
  }
  const double allowed = nearest_allowed(*range, value);
  if (std::abs(allowed - value) > 1e-12 * std::abs(value)) {
    throw Error(fmt::format("'{}' is fixed at {}, which its range does not allow", name, text),
                fmt::format("The nearest value that it allows is {}", value_text(*range, allowed)));
  }
  return allowed;
}

SearchSpace::SearchSpace(const Domain& domain, const std::vector<std::string>& fix)
    : whole_(domain), activity_(domain.variables()) {
  for (const std::string_view entry : fix) {
    const std::size_t equals = entry.find('=');
    if (equals == std::string_view::npos) {
      throw Error(fmt::format("'{}' in {} has no value", entry, option_name("Goals::fix")),
                  "Write it like t=350");
    }
    const Index j = place_among("input", split_trimmed(entry, "=").front(), domain.names());
    if (is_fixed(j)) {
      throw Error(fmt::format("The input '{}' is fixed twice", domain.names()[j]),
                  "Give it one value");
    }
    fixed_.push_back(j);
    values_.push_back(fixed_value(split_trimmed(entry.substr(equals + 1), "\n").front(),
                                  domain.names()[j],
                                  is_in_box(domain) ? &domain.variables()[j] : nullptr));
  }
  if (fix.empty()) return;
  try {
    cut_section();
    if (sample(1, 0).rows() > 0) return;
  } catch (const Error&) {
    section_.reset();  // The conditions contradict the values, which is said below in their terms.
  }
  if (domain.unrestricted().shape() == Shape::surface) {
    throw Error(fmt::format("'{}' cannot be fixed or vary on a surface", domain.names()[fixed_[0]]),
                "Leave all its coordinates free, or give a box as the domain");
  }
  throw Error(fmt::format("No point of the domain was found with {}", fmt::join(fix, " and ")),
              "Fix other values, or loosen the domain's conditions");
}

void SearchSpace::cut_section() {
  const Conditions* conditions = conditions_of(whole_);
  const auto is_tied = [&](Index j) {
    if (!is_in_box(whole_)) return whole_.unrestricted().shape() == Shape::simplex;
    const auto uses = [&](const Conditions::Clause& clause) {
      return clause.row && clause.row->normal[j] != 0;
    };
    const Range& range = whole_.variables()[j];
    return conditions != nullptr && (!range.log || std::isfinite(count_values(range))) &&
           std::ranges::any_of(conditions->clauses(), uses);
  };
  std::vector<std::string> texts;
  for (std::size_t k = 0; k < fixed_.size(); ++k) {
    if (!is_tied(fixed_[k])) continue;
    // A name need not be one that a formula can spell, but a position always is, unless taken.
    std::string name = fmt::format("x{}", fixed_[k] + 1);
    if (std::ranges::count(whole_.names(), name) > 0) name = whole_.names()[fixed_[k]];
    texts.push_back(fmt::format("{} == {}", name, values_[k]));
  }
  if (texts.empty()) return;
  if (conditions != nullptr)
    texts.insert(texts.end(), conditions->texts().begin(), conditions->texts().end());
  section_ = restrict_domain(DomainPointer(DomainPointer(), &whole_.unrestricted()), texts);
}

bool SearchSpace::is_fixed(Index coordinate) const {
  return std::ranges::count(fixed_, coordinate) > 0;
}

std::vector<Index> SearchSpace::continuous() const {
  std::vector<Index> coordinates;
  for (Index j = 0; j < whole_.dimension(); ++j) {
    const bool moves = whole_.bounds().lower[j] < whole_.bounds().upper[j] &&
                       !std::isfinite(count_values(whole_.variables()[j]));
    if (moves && !is_fixed(j)) coordinates.push_back(j);
  }
  return coordinates;
}

std::vector<Index> SearchSpace::sliding() const {
  std::vector<Index> coordinates = continuous();
  for (Index j = 0; j < whole_.dimension(); ++j) {
    if (whole_.variables()[j].step > 0 && !is_fixed(j)) coordinates.push_back(j);
  }
  std::ranges::sort(coordinates);
  return coordinates;
}

Points SearchSpace::pinned(const PointsView& raw) const {
  Points points = raw;
  for (std::size_t k = 0; k < fixed_.size(); ++k) points.col(fixed_[k]).setConstant(values_[k]);
  return points;
}

bool SearchSpace::has_fixed_values(const VectorView& raw) const {
  if (fixed_.empty()) return true;
  const Vector wanted = settled(pinned(raw.transpose())).row(0);
  return std::ranges::all_of(
      fixed_, [&](Index j) { return std::abs(raw[j] - wanted[j]) <= 1e-6 * std::abs(wanted[j]); });
}

Points SearchSpace::allowed_near(const PointsView& raw, std::vector<bool>& is_found) const {
  if (fixed_.empty() && !activity_.has_conditions()) return moved_to_allowed(whole_, raw, is_found);
  Points points = settled(pinned(moved_to_allowed(domain(), pinned(raw), is_found)));
  for (Index i = 0; i < points.rows(); ++i)
    is_found[i] = is_found[i] && whole_.contains(points.row(i).transpose());
  return points;
}

Points SearchSpace::sample(Index count, std::uint64_t seed) const {
  if (fixed_.empty() && !activity_.has_conditions()) return allowed_sample(whole_, count, seed);
  Points points(0, whole_.dimension());
  for (Index round = 0; round < 32 && points.rows() < count; ++round) {
    std::vector<bool> is_found;
    const Points tried =
        allowed_near(allowed_sample(domain(), std::max<Index>(count, 256), seed + round), is_found);
    std::vector<Index> rows;
    for (Index i = 0; i < tried.rows() && points.rows() + std::ssize(rows) < count; ++i) {
      if (is_found[i]) rows.push_back(i);
    }
    points = stacked(points, rows_at(tried, rows));
  }
  return points;
}

}  // namespace quince::detail
