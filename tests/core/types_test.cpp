#include <gtest/gtest.h>

#include <quince/core/types.hpp>
#include <vector>

namespace quince {
namespace {

TEST(Views, TakeSelectionsOfRowsAndColumns) {
  const Points x{{1, 2}, {3, 4}, {5, 6}};
  const Matrix by_column = x;
  const auto odd = Eigen::seq(0, 2, 2);
  const auto both = Eigen::seq(0, 1);
  const Points kept{{1, 2}, {5, 6}};
  EXPECT_TRUE(PointsView(x(odd, both)) == kept);
  EXPECT_TRUE(PointsView(x(odd, both).array()) == kept);
  EXPECT_TRUE(PointsView(x(std::vector{0, 2}, both)) == kept);
#ifdef NDEBUG  // With its assertions on, Eigen 3.4 cannot assign this to any matrix.
  EXPECT_TRUE(MatrixView(x(odd, both).transpose()) == kept.transpose());
#endif
  EXPECT_TRUE(MatrixView(by_column(both, Eigen::seq(1, 1, 2))) == (Matrix{{2}, {4}}));
  EXPECT_TRUE(VectorView(by_column(odd, 1)) == kept.col(1));
}

TEST(Views, ReadTheSameLayoutInPlace) {
  const Points x = Points::Zero(3, 2);
  const Matrix by_column = x;
  EXPECT_EQ(PointsView(x.bottomRows(2)).data(), &x(1, 0));
  EXPECT_EQ(MatrixView(by_column).data(), by_column.data());
  EXPECT_EQ(VectorView(x.row(1)).data(), &x(1, 0));
}

}  // namespace
}  // namespace quince
