#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/random_subset.hpp"
#include "geometry/domains/shape.hpp"
#include "io/json.hpp"
#include "models/interface/access.hpp"
#include "studies/surface/isosurface.hpp"

namespace quince {
namespace detail {
namespace {

/// The nodes of a coarse lattice that spans some bounds, and then some rows of the data, which find
/// the pieces that are too small for it.
class LevelProbes {
 public:
  static constexpr Index side = 33;

  LevelProbes(const Bounds& bounds, const Points& rows) : bounds_(bounds) {
    const std::vector<Index> sample = sampled_runs(rows.rows(), 50000);
    points_.resize(nodes + std::ssize(sample), 3);
    for (Index i = 0; i < points_.rows(); ++i) {
      for (Index k = 0; k < 3; ++k) {
        points_(i, k) =
            i < nodes ? std::lerp(bounds.lower[k], bounds.upper[k], step_of(i, k) / (side - 1.0))
                      : std::clamp(rows(sample[i - nodes], k), bounds.lower[k], bounds.upper[k]);
      }
    }
  }

  const Points& points() const { return points_; }

  /// The share of the bounds' faces on which the values are negative.
  static double negative_share_of_faces(const Vector& values) {
    double negative = 0;
    double all = 0;
    for (Index i = 0; i < nodes; ++i) {
      const auto is_end = [&](Index k) { return step_of(i, k) % (side - 1) == 0; };
      if (!is_end(0) && !is_end(1) && !is_end(2)) continue;
      ++all;
      negative += values[i] < 0 ? 1 : 0;
    }
    return negative / all;
  }

  /// Pairs of neighbours, of which the first is negative and the second is not.
  std::pair<Points, Points> brackets(const Vector& values) const {
    std::vector<Index> inside;
    std::vector<Index> outside;
    const auto add = [&](Index a, Index b) {
      if ((values[a] < 0) == (values[b] < 0)) return;
      inside.push_back(values[a] < 0 ? a : b);
      outside.push_back(values[a] < 0 ? b : a);
    };
    for (Index i = 0; i < points_.rows(); ++i) {
      Index nearest = 0;
      for (Index k = 0; k < 3; ++k) {
        if (i < nodes && step_of(i, k) + 1 < side) add(i, i + strides[k]);
        nearest += strides[k] * std::lround((side - 1) * (points_(i, k) - bounds_.lower[k]) /
                                            (bounds_.upper[k] - bounds_.lower[k]));
      }
      add(i, nearest);
    }
    return {points_(inside, Eigen::indexing::all), points_(outside, Eigen::indexing::all)};
  }

 private:
  static constexpr Index nodes = side * side * side;
  static constexpr std::array<Index, 3> strides{1, side, side* side};
  static Index step_of(Index node, Index axis) { return node / strides[axis] % side; }

  const Bounds& bounds_;
  Points points_;
};

Points bisected(const ImplicitFunction& function, Points inside, Points outside, int halvings) {
  for (int k = 0; k < halvings; ++k) {
    const Points middle = (inside + outside) / 2;
    const Vector values = function(middle);
    for (Index i = 0; i < middle.rows(); ++i)
      (values[i] < 0 ? inside : outside).row(i) = middle.row(i);
  }
  return (inside + outside) / 2;
}

Bounds bounds_of_three(const Model& model, const Domain& domain) {
  const std::vector<Variable>& variables = domain.variables();
  if (model.data().x.cols() != 3 || variables.size() != 3 ||
      std::ranges::any_of(variables,
                          [](const Variable& v) { return v.is_category() || !(v.high > v.low); })) {
    throw Error(
        fmt::format("A surface needs a model of three numbers that vary, and this one has {} "
                    "inputs",
                    model.data().x.cols()),
        "Fit it to three, such as x, y and z");
  }
  if (const Shape shape = domain.unrestricted().shape();
      shape == Shape::surface || shape == Shape::sphere || shape == Shape::simplex) {
    throw Error(
        fmt::format("The model's domain is a {}, which has no inside for a level to enclose",
                    domain.unrestricted().kind()),
        "Fit it to runs that fill a volume");
  }
  return {Vector::NullaryExpr(3, [&](Index k) { return variables[k].low; }),
          Vector::NullaryExpr(3, [&](Index k) { return variables[k].high; })};
}

}  // namespace
}  // namespace detail

Surface surface(const Model& model, double level, Index output, const SurfaceOptions& options) {
  using namespace detail;
  const std::shared_ptr<const Domain> domain = domain_of(model);
  const Bounds bounds = bounds_of_three(model, *domain);
  const PredictOptions how{
      .output = output, .sd = false, .progress = [&](std::string_view, double) {
        return !options.progress || options.progress("following the surface", 0);
      }};
  const LevelProbes probes(bounds, model.data().x);
  const Vector means = predict_quietly(model, probes.points(), how).mean;
  const std::string& name = model.data().outputs[output];
  if (!(means.minCoeff() < level && level < means.maxCoeff())) {
    throw Error(fmt::format("'{}' lies between {:.4g} and {:.4g}, and is nowhere {}", name,
                            means.minCoeff(), means.maxCoeff(), level),
                "Give a level between those");
  }
  // The inside is the side that reaches less of the bounds.
  const double sign = LevelProbes::negative_share_of_faces(means.array() - level) <= 0.5 ? 1 : -1;
  const bool is_box = domain->shape() == Shape::box;
  const ImplicitFunction function = [&](const Points& points) {
    Vector values = sign * (predict_quietly(model, points, how).mean.array() - level);
    for (Index i = 0; !is_box && i < points.rows(); ++i) {
      if (!domain->contains(points.row(i).transpose())) values[i] = HUGE_VAL;
    }
    return values;
  };
  const Vector sides = bounds.upper - bounds.lower;
  const Vector cell = options.cell ? Vector::Constant(3, *options.cell) : Vector(sides / 100);
  auto [inside, outside] =
      probes.brackets(is_box ? Vector(sign * (means.array() - level)) : function(probes.points()));
  const double finer = sides.cwiseQuotient(cell).maxCoeff() / (LevelProbes::side - 1);
  const int halvings = finer > 1 && finer < 1e6 ? std::ilogb(finer) + 3 : 2;
  const Points seeds = bisected(function, std::move(inside), std::move(outside), halvings);
  auto [found, is_cut] = follow_isosurface({function, bounds, cell, seeds, 1, options.progress});
  if (found.pieces == 0) {
    throw Error(
        fmt::format("The surface on which '{}' is {} encloses no node of the cubes", name, level),
        "Give a smaller cell");
  }
  if (is_cut) {
    found.warnings.push_back(fmt::format(
        "The surface leaves the domain, and was closed along that. It encloses the part in which "
        "'{}' is {} {}.",
        name, sign > 0 ? "under" : "over", level));
  }
  return std::move(found);
}

std::string to_json(const Surface& surface) {
  const detail::Json json{{"vertices", surface.mesh.vertices.rows()},
                          {"triangles", surface.mesh.triangles.rows()},
                          {"pieces", surface.pieces},
                          {"area", surface.area},
                          {"volume", surface.volume},
                          {"cell", surface.cell},
                          {"noise", surface.noise},
                          {"warnings", surface.warnings}};
  return json.dump(2, ' ', false, detail::Json::error_handler_t::replace) + '\n';
}

}  // namespace quince
