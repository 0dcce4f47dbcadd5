// xⱼ = Fⱼ⁻¹(Φ((L z)ⱼ)) for independent standard normal z, where L Lᵀ is the correlation matrix of a
// Gaussian copula (Lebrun and Dutfoy, "An innovating analysis of the Nataf transformation from the
// copula viewpoint").
#include "studies/uncertainty/input_distribution.hpp"

#include <fmt/ranges.h>

#include "core/checks.hpp"
#include "core/option_name.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "designs/sampling.hpp"
#include "geometry/conditions/conditions.hpp"
#include "geometry/domains/shape.hpp"
#include "io/table/table_access.hpp"
#include "models/interface/support.hpp"

namespace quince::detail {
namespace {

/// A distribution may put less than this below 0 for an input whose logarithm the model takes.
constexpr Tails negligible_tail{1e-7, 1 - 1e-7};

/// Cholesky's, which also takes a correlation of ±1. Nothing unless the matrix is semidefinite.
std::optional<Matrix> correlation_factor(const Matrix& matrix) {
  Matrix lower = Matrix::Zero(matrix.rows(), matrix.cols());
  for (Index j = 0; j < matrix.cols(); ++j) {
    const Index count = matrix.rows() - j;
    const Vector rest = matrix.col(j).tail(count) -
                        lower.block(j, 0, count, j).lazyProduct(lower.row(j).head(j).transpose());
    if (rest[0] > 1e-12) {
      lower.col(j).tail(count) = rest / std::sqrt(rest[0]);
    } else if (rest.cwiseAbs().maxCoeff() > 1e-6) {
      return std::nullopt;
    }
  }
  return lower;
}

/// The sets of coordinates that a domain does not leave independent.
std::vector<std::vector<Index>> tied_coordinates(const Domain& domain) {
  std::vector<std::vector<Index>> ties;
  if (!is_in_box(domain)) {
    ties.emplace_back(domain.dimension());
    std::iota(ties[0].begin(), ties[0].end(), 0);
  } else if (const Conditions* conditions = conditions_of(domain)) {
    for (const Conditions::Clause& clause : conditions->clauses())
      ties.push_back(clause.expression.used_variables());
  }
  return ties;
}

}  // namespace

InputDistribution::InputDistribution(const Model& model, const Domain& domain,
                                     const PropagateOptions& options)
    : model_(model),
      domain_(domain),
      coding_(model.data(), domain),
      types_(box_of_runs(model).ranges()),
      sources_(types_.size(), Source::domain),
      given_(types_.size()),
      texts_(types_.size()) {
  for (std::size_t v = 0; is_in_box(domain) && v < types_.size(); ++v)
    types_[v].whole = domain_.variables()[variables()[v].coordinates[0]].whole;
  for (const std::string& entry : options.vary) read_vary(entry);
  if (options.draws) read_draws(*options.draws);
  read_correlations(options.correlation);
  check_ties();
}

Index InputDistribution::variable_named(std::string_view name) const {
  const std::vector<std::string> names = names_in(types_);
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, lower_case(name), lower_case);
  if (found == names.end()) refuse_name("input", name, names);
  return found - names.begin();
}

void InputDistribution::read_vary(const std::string& entry) {
  std::size_t equals = entry.find('=');
  for (const Range& type : types_) {
    if (entry.starts_with(type.name + '=')) equals = std::max(equals, type.name.size());
  }
  if (equals == std::string::npos) {
    throw Error(fmt::format("'{}' gives no input a distribution", entry),
                fmt::format("Write it like {}=normal:350,5", types_[0].name));
  }
  const auto trimmed = [](std::string_view text) { return split_trimmed(text, "\n")[0]; };
  const Index v = variable_named(trimmed(std::string_view(entry).substr(0, equals)));
  if (sources_[v] != Source::domain)
    throw Error(fmt::format("Input '{}' has two distributions", types_[v].name), "Give one");
  sources_[v] = Source::given;
  texts_[v] = trimmed(std::string_view(entry).substr(equals + 1));
  given_[v] = parse_distribution(texts_[v], types_[v]);
  if (!types_[v].log || given_[v].quantile(negligible_tail) > 0) return;
  throw Error(fmt::format("'{}' reaches 0 or below, and the model takes the logarithm of '{}'",
                          entry, types_[v].name),
              "Give a distribution of positive values, such as lognormal:mean,sd");
}

void InputDistribution::read_draws(const Table& table) {
  const Dataset& data = model_.data();
  const auto is_there = [&](const CodedVariable& variable) {
    return table.find(variable.name) || table.find(data.inputs[variable.first_input]);
  };
  // Without any of the names, the columns are matched as those of queries are.
  const bool is_by_name = std::ranges::any_of(variables(), is_there);
  Dataset like{.variables = data.variables};
  for (std::size_t v = 0; v < types_.size(); ++v) {
    const CodedVariable& variable = variables()[v];
    if (is_by_name && !is_there(variable)) continue;
    if (sources_[v] == Source::given) {
      throw Error(
          fmt::format("Input '{}' has both a distribution and a column of draws", variable.name),
          "Leave one of them out");
    }
    sources_[v] = Source::table;
    for (Index k = 0; k < variable.inputs().size(); ++k) {
      drawn_inputs_.push_back(variable.first_input + k);
      like.inputs.push_back(data.inputs[drawn_inputs_.back()]);
    }
  }
  like.x.resize(0, std::ssize(like.inputs));
  draws_ = select_inputs(table, like);
  if (draws_.rows() < 2)
    throw Error("The table of draws has fewer than two rows", "Give a sample of the inputs");
}

void InputDistribution::read_correlations(const std::vector<std::string>& entries) {
  if (entries.empty()) return;
  Matrix matrix = Matrix::Constant(dimension(), dimension(), std::nan(""));
  for (const std::string_view entry : entries) {
    const std::size_t equals = entry.rfind('=');
    const std::vector<std::string_view> names = split_trimmed(entry.substr(0, equals), ",");
    if (equals == std::string_view::npos || names.size() != 2)
      throw Error(fmt::format("'{}' is not a correlation", entry), "Write it like a,b=0.5");
    const auto coordinate = [&](std::string_view name) {
      const Index v = variable_named(name);
      if (sources_[v] == Source::table || is_constant(v) || variables()[v].is_category() ||
          (sources_[v] == Source::domain && domain_.shape() != Shape::box)) {
        throw Error(fmt::format("Input '{}' cannot be correlated: it is {}", name, description(v)),
                    fmt::format("Correlate numbers that have distributions from {}",
                                option_name("PropagateOptions::vary")));
      }
      return variables()[v].coordinates[0];
    };
    const Index a = coordinate(names[0]);
    const Index b = coordinate(names[1]);
    const std::string subject = fmt::format("correlation of '{}' and '{}'", names[0], names[1]);
    const double value =
        domain_number(split_trimmed(entry.substr(equals + 1), "\n")[0], "the " + subject);
    if (a == b || !std::isnan(matrix(a, b)))
      throw Error(fmt::format("The {} is set already", subject), "Give each pair of inputs once");
    if (std::abs(value) > 1)
      throw Error(fmt::format("The {} is {}", subject, value), "Give a number from -1 to 1");
    matrix(a, b) = matrix(b, a) = value;
  }
  matrix = matrix.array().isNaN().select(Matrix::Identity(dimension(), dimension()), matrix);
  std::optional<Matrix> factor = correlation_factor(matrix);
  if (!factor) {
    throw Error(fmt::format("The correlations {} contradict each other", fmt::join(entries, "; ")),
                "Weaken them, or give the other pairs too: one that is not given is 0");
  }
  copula_ = std::move(*factor);
}

void InputDistribution::check_ties() {
  for (const std::vector<Index>& tie : tied_coordinates(domain_)) {
    std::vector<std::string> uniform;
    std::vector<std::string> others;
    for (std::size_t v = 0; v < types_.size(); ++v) {
      if (std::ranges::count(tie, variables()[v].coordinates[0]) == 0) continue;
      (sources_[v] == Source::domain ? uniform : others).push_back(types_[v].name);
    }
    samples_domain_ |= !uniform.empty();
    if (uniform.empty() || others.empty()) continue;
    throw Error(fmt::format("The domain ties {} to {}, so it cannot be uniform by itself",
                            fmt::join(uniform, ", "), fmt::join(others, ", ")),
                "Give a distribution or a constant to all of these inputs, or to none");
  }
}

bool InputDistribution::is_constant(Index variable) const {
  if (sources_[variable] != Source::domain) return given_[variable].is_constant;
  const Index j = variables()[variable].coordinates[0];
  return is_in_box(domain_) && domain_.variables()[j].low == domain_.variables()[j].high;
}

bool InputDistribution::is_sampled() const {
  for (Index v = 0; v < std::ssize(types_); ++v) {
    if (sources_[v] != Source::table && !is_constant(v)) return true;
  }
  return draws_.rows() == 0;
}

std::string InputDistribution::description(Index variable) const {
  if (sources_[variable] == Source::table) return "drawn from the table";
  if (sources_[variable] == Source::given)
    return (is_constant(variable) ? "fixed at " : "") + texts_[variable];
  if (!is_in_box(domain_) || samples_domain_) return "uniform in the domain";
  const Range& range = domain_.variables()[variables()[variable].coordinates[0]];
  if (variables()[variable].is_category() || !range.levels.empty()) return "at any level alike";
  const auto end = [&](double value) {
    return range.time ? value_text(range, value) : fmt::format("{:.6g}", value);
  };
  if (is_constant(variable)) return "fixed at " + end(range.low);
  return fmt::format("uniform{} from {} to {}", range.log ? " in its logarithm" : "",
                     end(range.low), end(range.high));
}

Points InputDistribution::from_tails(const Points& below, const Points& above) const {
  Points x = is_in_box(domain_) ? coding_.inputs(from_unit(domain_, below))
                                : Points::Zero(below.rows(), model_.data().x.cols());
  for (std::size_t v = 0; v < types_.size(); ++v) {
    if (sources_[v] != Source::given) continue;
    const CodedVariable& variable = variables()[v];
    const auto& quantile = given_[v].quantile;
    if (variable.is_category()) {
      x(Eigen::indexing::all, variable.inputs()).setZero();
      x.col(variable.first_input + static_cast<Index>(quantile({}))).setOnes();
      continue;
    }
    const Index j = variable.coordinates[0];
    parallel_chunks(x.rows(), 1024, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        const double value = quantile({below(i, j), above(i, j)});
        x(i, variable.first_input) =
            types_[v].log && value <= 0 ? quantile(negligible_tail) : value;
      }
    });
  }
  return x;
}

Points InputDistribution::at_uniform(const PointsView& unit) const {
  if (copula_.size() == 0) return from_tails(unit, 1 - unit.array());
  return at_normal(unit.unaryExpr([](double p) { return Tails{p, 1 - p}.score(); }));
}

Points InputDistribution::at_normal(const PointsView& scores) const {
  Points below = scores;
  if (copula_.size() > 0) below = scores.lazyProduct(copula_.transpose());
  Points above(below.rows(), below.cols());
  for (Index k = 0; k < below.size(); ++k) {
    const Tails tails = Tails::of_score(below(k));
    below(k) = tails.below;
    above(k) = tails.above;
  }
  return from_tails(below, above);
}

Vector InputDistribution::shares_along(const VectorView& scores) const {
  // With a copula L they are those of L⁻ᵀ z (Der Kiureghian, "First- and second-order reliability
  // methods"), which a correlation of ±1 leaves to the first input of its pair.
  Vector slopes = scores;
  for (Index j = copula_.rows() - 1; j >= 0; --j) {
    const Index later = copula_.rows() - 1 - j;
    const double rest = scores[j] - copula_.col(j).tail(later).dot(slopes.tail(later));
    slopes[j] = copula_(j, j) > 0 ? rest / copula_(j, j) : 0;
  }
  Vector shares(std::ssize(types_));
  for (Index v = 0; v < shares.size(); ++v)
    shares[v] = is_constant(v) ? 0 : slopes(variables()[v].coordinates).squaredNorm();
  return shares / shares.sum();
}

Points InputDistribution::sample(Index count, std::uint64_t seed) const {
  const Index rows = draws_.rows();
  // Each row of a table comes equally often.
  if (rows > 0) count = is_sampled() ? (count + rows - 1) / rows * rows : rows;
  Points x(count, model_.data().x.cols());
  Random random(seed);
  for (Index set = 0; set < std::min(sample_sets, count); ++set) {
    const Index size = (count - set + sample_sets - 1) / sample_sets;
    Points part = at_uniform(sobol_sequence(dimension(), random.bits())(0, size));
    if (samples_domain_) {
      const std::uint64_t own_seed = random.bits();
      const Points raw =
          sample_sequence(domain_, random_sequence(domain_.cube_dimension(), own_seed), size);
      const Points uniform = coding_.inputs(equally_likely(domain_, raw, own_seed));
      for (std::size_t v = 0; v < types_.size(); ++v) {
        if (sources_[v] != Source::domain) continue;
        const auto own = variables()[v].inputs();
        part(Eigen::indexing::all, own) = uniform(Eigen::indexing::all, own);
      }
    }
    x(Eigen::seqN(set, size, sample_sets), Eigen::indexing::all) = part;
  }
  if (rows == 0) return x;
  const std::vector<Index> order = random.permutation(count);
  for (Index i = 0; i < count; ++i) x(i, drawn_inputs_) = draws_.row(order[i] % rows);
  return x;
}

std::vector<std::string> InputDistribution::warnings(const Points& sample) const {
  std::vector<std::string> found;
  std::vector<std::string> missing;
  for (Index v = 0; v < std::ssize(types_); ++v) {
    if (draws_.rows() > 0 && sources_[v] == Source::domain && !is_constant(v))
      missing.push_back(types_[v].name);
  }
  if (!missing.empty()) {
    found.push_back(fmt::format(
        "The table of draws lacks {}, so that is taken as uniform in the domain. Add the column, "
        "or use {}.",
        fmt::join(missing, ", "), option_name("PropagateOptions::vary")));
  }
  // A few thousand draws tell a share well enough, and each may cost as much as a prediction's sd.
  const Index stride = support_of(model_).has_failures() ? sample.rows() / 8192 | 1 : 1;
  const SupportTally tally(model_,
                           sample(Eigen::seq(0, sample.rows() - 1, stride), Eigen::indexing::all));
  for (std::string& doubt : tally.warnings("the draws", 1e-3)) found.push_back(std::move(doubt));
  if (tied_coordinates(domain_).empty() || samples_domain_) return found;
  const Points raw = coding_.coordinates(sample.topRows(std::min<Index>(sample.rows(), 4096)));
  const Conditions* conditions = is_in_box(domain_) ? conditions_of(domain_) : nullptr;
  Index broken = 0;
  for (const auto& point : raw.rowwise())
    broken += !(conditions != nullptr ? conditions->hold(point) : domain_.contains(point));
  if (1000 * broken > raw.rows()) {
    found.push_back(fmt::format(
        "{:.3g}% of the draws lie outside the domain, where the model may have no runs. They are "
        "counted all the same.",
        100.0 * broken / raw.rows()));
  }
  return found;
}

}  // namespace quince::detail
