#include <gtest/gtest.h>

#include <filesystem>
#include <quince/io/file.hpp>

#include "targets.hpp"

namespace quince::fuzz {
namespace {

TEST(Fuzz, EachSeedIsTakenOrRefusedAsItsNameSays) {
  for (const std::string& target : target_names()) {
    for (const auto& seed : std::filesystem::directory_iterator(QUINCE_SEEDS "/" + target)) {
      const bool refused = seed.path().filename().string().starts_with("refused-");
      EXPECT_NE(accepts(target, read_file(seed.path())), refused) << seed.path();
    }
  }
}

}  // namespace
}  // namespace quince::fuzz
