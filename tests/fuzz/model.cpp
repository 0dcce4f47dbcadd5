#include <quince/models/model_file.hpp>

#include "target.hpp"

void quince::fuzz::exercise(std::string_view input) {
  const Model model = parse_model(input, "input");
  require(model.predict(model.data().x).mean.allFinite());
}
