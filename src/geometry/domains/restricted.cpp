#include <fmt/core.h>

#include <quince/core/error.hpp>
#include <quince/io/expression.hpp>

#include "geometry/domains/forms.hpp"
#include "geometry/probed_region.hpp"
#include "geometry/survey.hpp"

namespace quince::detail {
namespace {

/// The points whose projections on a flat domain, like a sphere, are in a part of it. This has an
/// inside, and so its boundary can be found by probing.
class Thickened final : public Domain {
 public:
  Thickened(const Domain& part, const Domain& whole, const Vector& margin)
      : Domain({whole.bounds().lower - margin, whole.bounds().upper + margin}),
        part_(part),
        whole_(whole) {}

  bool contains(const VectorView& point) const override {
    return part_.contains_metric(whole_.project(point));
  }

 private:
  const Domain& part_;
  const Domain& whole_;
};

/// The part of another domain where some conditions hold.
class Restricted final : public Domain {
 public:
  Restricted(DomainPointer whole, std::vector<Expression> conditions)
      : Domain(whole->bounds(), whole->names()),
        whole_(std::move(whole)),
        conditions_(std::move(conditions)) {}

  bool contains(const VectorView& point) const override {
    return whole_->contains(point) && meets_conditions(point);
  }

  bool contains_metric(const VectorView& point) const override {
    return whole_->contains_metric(point) && meets_conditions_metric(point);
  }

  std::string kind() const override { return whole_->kind() + " with conditions"; }
  Points to_metric(const PointsView& raw) const override { return whole_->to_metric(raw); }
  Points to_raw(const PointsView& metric) const override { return whole_->to_raw(metric); }
  Index intrinsic_dimension() const override { return whole_->intrinsic_dimension(); }
  Index cube_dimension() const override { return whole_->cube_dimension(); }
  const Domain& unrestricted() const override { return whole_->unrestricted(); }

  double volume() const override {
    constexpr Index trials = 1 << 16;
    const Points points = whole_->sample(trials);
    Index kept = 0;
    for (Index i = 0; i < trials; ++i) kept += meets_conditions_metric(points.row(i)) ? 1 : 0;
    return whole_->volume() * std::max<double>(kept, 0.5) / trials;
  }

  std::optional<Vector> from_cube(const VectorView& unit) const override {
    std::optional<Vector> point = whole_->from_cube(unit);
    return point && meets_conditions_metric(*point) ? point : std::nullopt;
  }

  Vector project(const VectorView& point) const override {
    Vector nearest = whole_->project(point);
    return meets_conditions_metric(nearest) ? nearest : Domain::project(point);
  }

  std::optional<Vector> nearest_boundary_point(const VectorView& point) const override {
    if (intrinsic_dimension() == dimension()) return Domain::nearest_boundary_point(point);
    const Vector start = whole_->project(point);
    const bool inside = meets_conditions_metric(start);
    const Thickened solid(*this, *whole_, 2 * (bounds().upper - bounds().lower));
    const std::optional<Vector> found = probe_boundary(
        solid, start, inside ? start : DomainAccess::nearest_surveyed_point(*this, start),
        distance_between(bounds().lower, bounds().upper));
    std::optional<Vector> own = inside ? whole_->nearest_boundary_point(start) : std::nullopt;
    if (!found) return own;
    const Vector cut = whole_->project(*found);
    return own && distance_between(*own, start) < distance_between(cut, start) ? own : cut;
  }

  std::unique_ptr<Region> region() const override {
    return std::make_unique<ProbedRegion>(*this, whole_, DomainAccess::surveyed_points(*this));
  }

  void require_not_empty() const { DomainAccess::surveyed_points(*this); }

 private:
  /// A condition that is undefined at a point, as log(x) > 0 is for x < 0, does not hold there.
  bool meets_conditions(const VectorView& raw) const {
    return std::ranges::all_of(
        conditions_, [&](const Expression& condition) { return std::abs(condition(raw)) > 0; });
  }

  bool meets_conditions_metric(const VectorView& point) const {
    return meets_conditions(to_raw(Eigen::Map<const Points>(point.data(), 1, point.size())).row(0));
  }

  DomainPointer whole_;
  std::vector<Expression> conditions_;
};

}  // namespace

DomainPointer restrict_domain(DomainPointer whole, const std::vector<std::string>& conditions) {
  std::vector<Expression> expressions;
  for (const std::string& condition : conditions) {
    expressions.emplace_back(condition, whole->names());
    if (condition.find_first_of("<>=") == std::string::npos) {
      throw Error(fmt::format("The condition '{}' compares nothing", condition),
                  "Write it like \"x1 + x2 <= 1\"");
    }
  }
  auto part = std::make_shared<Restricted>(std::move(whole), std::move(expressions));
  part->require_not_empty();
  return part;
}

}  // namespace quince::detail
