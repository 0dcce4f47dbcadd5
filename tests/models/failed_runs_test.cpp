#include <gmock/gmock.h>

#include <cmath>
#include <quince/models/model_file.hpp>

#include "support/refusal.hpp"

namespace quince {
namespace {

TEST(FailedRuns, StayWithTheModelThroughNewRowsAndItsFile) {
  const Points x = Vector::LinSpaced(11, 0, 10);
  Matrix y = (x.array() / 3).sin();
  y(2, 0) = std::nan("");
  y(7, 0) = -HUGE_VAL;
  const Model model = fit_gp(x, y);
  EXPECT_EQ(model.data().failed, (Points{{2}, {7}}));
  EXPECT_THAT(model.summary().warnings, ::testing::Contains(::testing::HasSubstr("rows 3 and 8")));
  const Dataset good = Dataset{x, y}.select_rows({0, 1, 3, 4, 5, 6, 8, 9, 10});
  EXPECT_EQ(model.predict(x).mean, fit_gp(good).predict(x).mean);

  const Model more = model.with_rows(
      {.x = Points{{0.5}, {1.5}}, .y = Matrix{{0.166}, {HUGE_VAL}}, .failed = Points{{12}}});
  EXPECT_EQ(more.data().x.rows(), 10);
  EXPECT_EQ(parse_model(to_json(more), "text").data().failed, (Points{{2}, {7}, {12}, {1.5}}));
  EXPECT_THAT([&] { fit_gp(x, Matrix::Constant(11, 1, std::nan(""))); },
              testing::refuses_with("the outputs"));
}

TEST(FailedRuns, OfATableAreInTheModelsInputs) {
  const Dataset data = select_data(parse_table(
      "metal,a,y\nalu,1,1\nbrass,2,2\nalu,3,3\nbrass,4,#NUM!\nlead,5,NaN\nalu,,NaN\n", "runs.csv"));
  EXPECT_EQ(data.failed, (Points{{0, 1, 4}}));
  EXPECT_THAT(data.lines, ::testing::ElementsAre(2, 3, 4));
}

}  // namespace
}  // namespace quince
