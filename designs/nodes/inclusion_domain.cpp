#include <quince/core/error.hpp>
#include <quince/designs/nodes.hpp>

namespace quince {
namespace {

class InclusionDomain final : public Domain {
 public:
  InclusionDomain(Bounds box, std::function<bool(const VectorView&)> includes)
      : Domain(std::move(box)), includes_(std::move(includes)) {}

  bool contains(const VectorView& point) const override {
    return point.size() == dimension() && (point.array() >= bounds().lower.array()).all() &&
           (point.array() <= bounds().upper.array()).all() && includes_(point);
  }
  bool contains_metric(const VectorView& point) const override { return contains(point); }

 private:
  std::function<bool(const VectorView&)> includes_;
};

}  // namespace

std::shared_ptr<const Domain> inclusion_domain(Bounds bounds,
                                               std::function<bool(const VectorView&)> contains) {
  if (!contains) throw Error("The inclusion function is empty", "Give one that can be called");
  return std::make_shared<InclusionDomain>(std::move(bounds), std::move(contains));
}

}  // namespace quince
