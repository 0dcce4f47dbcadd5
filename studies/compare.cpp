#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <quince/geometry/box.hpp>
#include <span>

#include "core/checks.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/reporter.hpp"
#include "studies/trial.hpp"

namespace quince {
namespace detail {
namespace {

void check_compare_options(const CompareOptions& options) {
  for (const std::string& name : options.designs)
    find_named(design_methods(), "design method", name);
  const std::vector<std::string> models{"gp", "rbf", "nearest"};
  for (const std::string& name : options.models) {
    if (std::count(models.begin(), models.end(), name) == 0) refuse_name("model", name, models);
  }
  const auto require = [](bool holds, std::string_view what, auto value,
                          const std::string& remedy) {
    if (!holds) throw Error(fmt::format("The {} cannot be {}", what, value), remedy);
  };
  for (const Index n : options.sizes) require(n > 0, "number of points", n, "Give at least 1");
  require(!options.models.empty() && !options.kernels.empty(), "models or kernels", "none",
          "Give at least one of each");
  require(options.repeats > 0 && options.repeats <= 100000, "number of repeats", options.repeats,
          "Give 1 to 100000");
  require(options.test_points > 0, "number of test points", options.test_points, "Give at least 1");
  require(options.noise_sd >= 0 && std::isfinite(options.noise_sd), "noise's sd", options.noise_sd,
          "Give a finite number of at least 0");
  if (const auto factor = options.length_factor) {
    require(*factor > 0 && std::isfinite(*factor), "length factor", *factor,
            "Give a positive number");
    require(options.fit.length_scale == Parameter{}, "length scale", "set beside a length factor",
            "Give only one of them");
  }
}

std::vector<std::string> default_designs(const Domain& domain) {
  if (dynamic_cast<const Box*>(&domain) == nullptr)
    return {"auto", "greedy", "poisson-disk", "random"};
  return {"auto", "greedy", "sobol", "lhs", "random"};
}

std::vector<Index> default_sizes(const Subject& subject) {
  const Index dimension = subject.domain.dimension();
  std::vector<Index> sizes{32, 64, 128};
  if (dimension > 3) sizes = {10 * dimension, 20 * dimension};
  std::erase_if(sizes, [&](Index n) { return n > subject.most_points / 5 * 4; });
  if (sizes.empty()) sizes = {std::max<Index>(1, subject.most_points / 2)};
  return sizes;
}

std::vector<Contender> contenders_of(const CompareOptions& options) {
  std::vector<Contender> contenders;
  for (const std::string& model : options.models) {
    if (model == "nearest") {
      contenders.push_back({model});
      continue;
    }
    for (const Kernel& kernel : options.kernels) contenders.push_back({model, kernel});
  }
  return contenders;
}

/// Small pieces of work run side by side, and large ones in turn, each on all threads.
void for_each_piece(Index count, Index points, const std::function<void(Index)>& work) {
  if (points <= 500) return parallel_for(count, work);
  for (Index k = 0; k < count; ++k) work(k);
}

/// Runs `work` unless the row has failed, and keeps its refusal as the row's error.
void attempt(CompareRow& row, const std::function<void()>& work) {
  try {
    if (row.error.empty()) work();
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    row.error = error.what();
  }
}

CompareRow mean_of(std::span<const CompareRow> repeats) {
  for (const CompareRow& row : repeats) {
    if (!row.error.empty()) return row;
  }
  CompareRow mean = repeats[0];
  const auto figures = [](CompareRow& row) {
    Uniformity& u = row.uniformity;
    return std::array{&u.separation_radius,
                      &u.covering_radius.lower,
                      &u.covering_radius.upper,
                      &u.mesh_ratio.lower,
                      &u.mesh_ratio.upper,
                      &row.condition_number,
                      &row.jitter,
                      &row.rmse,
                      &row.max_error,
                      &row.seconds};
  };
  const auto sums = figures(mean);
  for (CompareRow row : repeats.subspan(1)) {
    for (std::size_t k = 0; k < sums.size(); ++k) *sums[k] += *figures(row)[k];
    mean.uniformity.covering_radius.tight &= row.uniformity.covering_radius.tight;
    mean.uniformity.covering_radius.witness.resize(0);
  }
  for (double* sum : sums) *sum /= repeats.size();
  double squares = 0;
  for (const CompareRow& row : repeats) squares += std::pow(row.rmse - mean.rmse, 2);
  mean.rmse_sd = repeats.size() > 1 ? std::sqrt(squares / (repeats.size() - 1)) : std::nan("");
  return mean;
}

/// The rows of one design at one size, one for each contender.
std::vector<CompareRow> compare_group(const Subject& subject, const CompareOptions& options,
                                      const std::string& method, Index n, Reporter& reporter) {
  const Progress cancellation = [&](std::string_view, double) {
    reporter.advance(0);
    return true;
  };
  const Index repeats = options.repeats;
  std::vector<Design> designs(repeats);
  std::vector<CompareRow> placed(repeats, {.design = method, .points = n});
  for_each_piece(repeats, n, [&](Index r) {
    attempt(placed[r], [&] {
      designs[r] =
          subject.place(n, {.method = method, .seed = options.seed + r, .progress = cancellation});
      placed[r].uniformity = measure(designs[r].points, subject.domain,
                                     {.max_steps = 20 * MeasureOptions::quick_steps});
    });
  });

  std::vector<Split> splits(repeats);
  for (Index r = 0; r < repeats; ++r) {
    attempt(placed[r], [&] { splits[r] = subject.run(designs[r]); });
    Random random(options.seed + r, ~n);
    for (double& value : splits[r].train.y.reshaped()) value += options.noise_sd * random.normal();
  }

  const std::vector<Contender> contenders = contenders_of(options);
  std::vector<CompareRow> trials(contenders.size() * repeats);
  for_each_piece(std::ssize(trials), n, [&](Index k) {
    const Contender& contender = contenders[k / repeats];
    CompareRow& row = trials[k] = placed[k % repeats];
    row.model = contender.model;
    row.kernel = contender.kernel ? contender.kernel->name() : "";
    attempt(row, [&] {
      run_trial(contender, splits[k % repeats], subject.domain, options, cancellation, row);
    });
    reporter.advance(1.0 / trials.size());
  });

  std::vector<CompareRow> rows;
  for (std::size_t k = 0; k < trials.size(); k += repeats) {
    rows.push_back(mean_of(std::span(trials).subspan(k, repeats)));
  }
  return rows;
}

Comparison compare_subject(const Subject& subject, const CompareOptions& options) {
  const auto designs = options.designs.empty() ? default_designs(subject.domain) : options.designs;
  const auto sizes = options.sizes.empty() ? default_sizes(subject) : options.sizes;
  Reporter reporter(options.progress, "comparing", designs.size() * sizes.size());
  Comparison comparison;
  for (const std::string& method : designs) {
    for (const Index n : sizes) {
      for (CompareRow& row : compare_group(subject, options, method, n, reporter)) {
        comparison.rows.push_back(std::move(row));
      }
    }
  }
  return comparison;
}

}  // namespace
}  // namespace detail

Comparison compare(const TestFunction& function, const Domain& domain,
                   const CompareOptions& options) {
  detail::check_compare_options(options);
  return detail::compare_subject(detail::function_subject(function, domain, options), options);
}

Comparison compare(const Dataset& data, const Domain& domain, const CompareOptions& options) {
  detail::check_compare_options(options);
  return detail::compare_subject(detail::table_subject(data, domain), options);
}

Comparison compare(const Dataset& data, const CompareOptions& options) {
  return compare(data, Box::around(data.x, {}, {options.fit.isotropic}), options);
}

}  // namespace quince
