#include "models/covariance/radial_blocks.hpp"

#include "compute/radial.hpp"

namespace quince::detail {
namespace {

class RadialBlocks : public BlockCovariance {
 public:
  RadialBlocks(const Covariance& sum, Index size, bool with_derivatives)
      : sum_(sum),
        size_(size),
        terms_(sum.terms()),
        squared_(compute::batch, compute::triangle(size)) {
    for (Term& term : terms_) {
      term.points.resize(compute::batch, size * sum.dimension());
      term.values.resize(compute::batch, squared_.cols());
      term.slopes.resize(compute::batch, with_derivatives ? squared_.cols() : 0);
    }
  }

  void fill(LaneVector& lower, const Points& points, const LaneRows& rows) override {
    const Index dimension = sum_.dimension();
    for (Index t = 0; t < sum_.terms(); ++t) {
      Term& term = terms_[t];
      const Vector factors = sum_.scales(t).length_scales.cwiseInverse();
      for (Index at = 0; at < rows.size(); ++at) {
        const double* point = &points(std::max(rows(at), 0), 0);
        for (Index k = 0; k < dimension; ++k)
          term.points(k * rows.size() + at) = point[k] * factors[k];
      }
      compute::batch_squared_distances(squared_.data(), term.points.data(), size_, dimension);
      const bool with_slopes = term.slopes.size() > 0;
      for (Index at = 0; at < squared_.size(); at += compute::tile_area) {
        const Index count = std::min(compute::tile_area, squared_.size() - at);
        const std::array results{&term.values(at), with_slopes ? &term.slopes(at) : nullptr};
        sum_.function(t).evaluate(&squared_(at), count,
                                  Derivatives(results).first(with_slopes ? 2 : 1));
        const auto combine = t == 0 ? compute::set_scaled : compute::add_scaled;
        combine(&lower(at), sum_.scales(t).variance, results[0], count);
      }
    }
  }

  void multiply_derivative(LaneVector& result, Index parameter,
                           const LaneVector& x) const override {
    const Index t = parameter / (1 + sum_.dimension());
    const Index input = parameter % (1 + sum_.dimension()) - 1;
    result.resize(compute::batch, size_);
    const Term& term = terms_[t];
    if (input < 0) {
      compute::batch_multiply(result.data(), term.values.data(), x.data(), size_);
    } else {
      compute::batch_multiply_by_squares(result.data(), term.slopes.data(),
                                         &term.points(0, input * size_), x.data(), size_);
    }
    compute::set_scaled(result.data(), (input < 0 ? 1 : -2) * sum_.scales(t).variance,
                        result.data(), result.size());
  }

 private:
  struct Term {
    LaneVector points;
    LaneVector values;
    LaneVector slopes;
  };

  const Covariance& sum_;
  Index size_;
  std::vector<Term> terms_;
  LaneVector squared_;
};

}  // namespace

std::unique_ptr<BlockCovariance> radial_blocks(const Covariance& sum, Index size,
                                               bool with_derivatives) {
  return std::make_unique<RadialBlocks>(sum, size, with_derivatives);
}

}  // namespace quince::detail
