#include "models/predictors/predictor.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/checks.hpp"
#include "io/json.hpp"
#include "models/predictors/classifier.hpp"
#include "models/predictors/curve/curve_point.hpp"
#include "models/predictors/levels/levels.hpp"
#include "models/predictors/mixture.hpp"
#include "models/predictors/varying_noise.hpp"

namespace quince::detail {

Matrix Predictor::latent_swaps(const PointsView& a, const PointsView& b, const Swaps& swaps) const {
  Matrix means(a.rows(), std::ssize(swaps) + 1);
  const Index step = 1 + 4096 / means.cols();
  for (Index first = 0; first < a.rows(); first += step) {
    const Index count = std::min(step, a.rows() - first);
    means.middleRows(first, count) =
        latent_mean(swapped_points(a.middleRows(first, count), b.middleRows(first, count), swaps))
            .reshaped(count, means.cols());
  }
  return means;
}

Points Predictor::latent_gradients(const VectorView& /*x*/, const PointsView& /*others*/,
                                   const VectorView& /*weights*/) const {
  throw std::logic_error("The predictor has no quick gradient");
}

SharedPredictor load_predictor(const Json& json, const LoadContext& context) {
  struct Entry {
    std::string_view name;
    SharedPredictor (*load)(const Json&, const LoadContext&);
  };
  constexpr std::array table{Entry{"process", Process::load}, Entry{"mixture", Mixture::load},
                             Entry{"classifier", Classifier::load}, Entry{"levels", Levels::load},
                             Entry{"curve", CurvePoint::load}};
  LoadContext own = context;
  if (json.contains("noise_shape"))
    own.spec = with_noise_shape(*context.spec, load_noise_shape(json["noise_shape"], context));
  return find_named(table, "predictor", json.value("predictor", "process")).load(json, own);
}

}  // namespace quince::detail
