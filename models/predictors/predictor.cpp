#include "models/predictors/predictor.hpp"

#include "core/checks.hpp"
#include "models/predictors/mixture.hpp"

namespace quince::detail {

SharedPredictor load_predictor(const Json& json, const LoadContext& context) {
  struct Entry {
    std::string_view name;
    SharedPredictor (*load)(const Json&, const LoadContext&);
  };
  constexpr std::array table{Entry{"process", Process::load}, Entry{"mixture", Mixture::load}};
  return find_named(table, "predictor", json.value("predictor", "process")).load(json, context);
}

}  // namespace quince::detail
