// The public names for a boundary's nodes and operators. Add to this file, and never take away.
#include <gtest/gtest.h>

#include <quince/quince.hpp>

namespace {

TEST(Surface, BoundariesOfNodes) {
  const quince::Box plate({{"u", 0, 2}, {"v", 0, 1}});
  const quince::NodeSet set = quince::nodes(
      plate, 0.2, {.normals = true, .groups = {"inlet: u == 0"}, .ghosts = true, .corners = true});
  EXPECT_EQ(set.summary.groups.at("ghost"), set.summary.ghosts);
  EXPECT_EQ(set.group.front(), "inlet");
  EXPECT_EQ(quince::to_table(set, plate.names()).cols(), 6);

  const quince::Stencils made =
      quince::stencils(set.points, quince::StencilOperator::normal_derivative(),
                       {.normals = set.normals, .sphere = false});
  EXPECT_TRUE((made.weights * set.points).isApprox(set.normals));
  EXPECT_FALSE(made.summary.sphere_radius);
}

}  // namespace
