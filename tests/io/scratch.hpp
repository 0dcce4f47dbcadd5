#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

namespace quince::testing {

/// A test with an empty folder of its own, and a path in it.
class ScratchTest : public ::testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directory(folder); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("quince-test-" + std::to_string(getpid()));
  const std::filesystem::path file = folder / "file";
};

}  // namespace quince::testing
