#include <gtest/gtest.h>
#include <sys/wait.h>

#include <atomic>
#include <fstream>
#include <quince/core/runtime.hpp>

#include "core/control_groups.hpp"
#include "core/parallel.hpp"
#include "io/scratch.hpp"

namespace quince::detail {
namespace {

TEST(Threads, WorkInAForkedChildAndInItsParent) {
  if (std::getenv("QUINCE_SANITIZED") != nullptr) GTEST_SKIP() << "A sanitizer forbids it";
  const auto sums_in_parallel = [] {
    std::atomic<std::ptrdiff_t> sum = 0;
    parallel_for(100, [&](std::ptrdiff_t i) { sum += i; });
    return sum == 4950;
  };
  set_threads(3);
  ASSERT_TRUE(sums_in_parallel());
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(sums_in_parallel() ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  EXPECT_TRUE(sums_in_parallel());
  set_threads(0);
}

using ProcessorQuota = testing::ScratchTest;

TEST_F(ProcessorQuota, IsTheLeastOfAGroupAndItsAncestors) {
  const auto write = [&](const char* path, const char* text) {
    std::filesystem::create_directories((folder / path).parent_path());
    std::ofstream(folder / path) << text;
  };
  write("proc/self/cgroup", "0::/pod/job\n");
  write("sys/fs/cgroup/pod/job/cpu.max", "max 100000\n");
  EXPECT_EQ(processor_quota(folder), std::nullopt);
  write("sys/fs/cgroup/pod/cpu.max", "250000 100000\n");
  write("sys/fs/cgroup/cpu.max", "800000 100000\n");
  EXPECT_EQ(processor_quota(folder), 3);

  write("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/job\n");
  write("sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "100000\n");
  write("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(processor_quota(folder), std::nullopt);
  write("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "50000\n");
  EXPECT_EQ(processor_quota(folder), 1);
}

}  // namespace
}  // namespace quince::detail
