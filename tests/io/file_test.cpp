#include <gtest/gtest.h>
#include <sys/resource.h>

#include <filesystem>
#include <quince/io/file.hpp>

#include "scratch.hpp"
#include "support/refusal.hpp"

namespace quince {
namespace {

using AtomicWrite = testing::ScratchTest;

TEST_F(AtomicWrite, KeepsLinksAndPermissions) {
  using std::filesystem::perms;
  write_file(file, "old");
  std::filesystem::permissions(file, perms::owner_read | perms::owner_write);
  std::filesystem::create_symlink("file", folder / "link");
  write_file(folder / "link", "new");
  EXPECT_EQ(read_file(file), "new");
  EXPECT_EQ(std::filesystem::status(file).permissions(), perms::owner_read | perms::owner_write);
}

TEST_F(AtomicWrite, LeavesTheOldFileAfterAFailure) {
  write_file(file, "old");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{1'000'000, before.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  EXPECT_THAT([&] { write_file(file, std::string(2'000'000, 'x')); },
              testing::refuses_with("too large"));
  setrlimit(RLIMIT_FSIZE, &before);
  EXPECT_EQ(read_file(file), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
}

TEST_F(AtomicWrite, NamesAPathThatFails) {
  EXPECT_THAT([&] { write_file(folder / "no/file", ""); },
              testing::refuses_with("no/file cannot be written"));
  EXPECT_THAT([&] { read_file(file); }, testing::refuses_with("No such file"));
  EXPECT_THAT([&] { read_file(folder); }, testing::refuses_with("directory"));
}

}  // namespace
}  // namespace quince
