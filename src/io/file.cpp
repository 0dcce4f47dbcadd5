#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <quince/core/error.hpp>
#include <quince/io/file.hpp>
#include <system_error>

#include "core/memory.hpp"

namespace quince {
namespace {

/// Owns a file descriptor, which may be the -1 of a failed call.
class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  int get() const { return number_; }

 private:
  int number_;
};

[[noreturn]] void refuse_reading(const std::string& path, int code) {
  throw Error(fmt::format("{} cannot be read: {}", path, std::generic_category().message(code)),
              "Check the path and its permissions");
}

[[noreturn]] void refuse_writing(const std::string& path, int code) {
  const bool is_full = code == ENOSPC || code == EDQUOT || code == EFBIG;
  throw Error(fmt::format("{} cannot be written: {}", path, std::generic_category().message(code)),
              is_full ? "Make room for it, or write elsewhere"
                      : "Check that its folder exists and that you may write there");
}

void write_all(const Descriptor& file, std::string_view bytes, const std::string& path) {
  while (!bytes.empty()) {
    const ssize_t count = write(file.get(), bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) refuse_writing(path, errno);
    if (count > 0) bytes.remove_prefix(count);
  }
}

/// Such a path can lead to a regular file, which the shell has opened and must not lose.
bool names_a_descriptor(const std::string& path) {
  return path == "/dev/stdout" || path == "/dev/stderr" || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/self/fd/");
}

/// Unlike std::filesystem::canonical, it also follows a link whose target is yet to be made.
std::filesystem::path final_target(const std::string& path) {
  constexpr int most_links = 40;
  std::filesystem::path target = path;
  for (int links = 0; links < most_links; ++links) {
    std::error_code no_link;
    const std::filesystem::path next = std::filesystem::read_symlink(target, no_link);
    if (no_link) return target;
    target = target.parent_path() / next;
  }
  refuse_writing(path, ELOOP);
}

void replace_file(const std::string& path, std::string_view bytes, const struct stat* old) {
  // Writing past this limit would end the process with a signal.
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes.size() > limit.rlim_cur) {
    refuse_writing(path, EFBIG);
  }
  static std::atomic<unsigned> serial{0};
  const std::filesystem::path target = final_target(path);
  std::filesystem::path draft;
  int number = -1;
  do {
    draft = target.parent_path() / fmt::format(".quince-{}-{}.tmp", getpid(), serial++);
    number = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (number < 0 && errno == EEXIST);
  if (number < 0) refuse_writing(path, errno);
  const Descriptor file(number);
  try {
    if (old != nullptr) fchmod(file.get(), old->st_mode & 0777U);
    write_all(file, bytes, path);
    if (fsync(file.get()) != 0 && errno != EINVAL) refuse_writing(path, errno);
    if (rename(draft.c_str(), target.c_str()) != 0) refuse_writing(path, errno);
  } catch (...) {
    unlink(draft.c_str());
    throw;
  }
}

}  // namespace

std::string read_file(const std::string& path) {
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) refuse_reading(path, errno);

  std::string bytes;
  std::size_t filled = 0;
  while (true) {
    if (filled == bytes.size()) {
      const std::size_t size = std::max<std::size_t>(status.st_size, 2 * filled) + 4096;
      detail::require_memory(static_cast<double>(size), "Reading " + path, "Use a smaller file");
      bytes.resize(size);
    }
    const ssize_t count = read(file.get(), bytes.data() + filled, bytes.size() - filled);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) refuse_reading(path, errno);
    if (count > 0) filled += count;
  }
  bytes.resize(filled);
  return bytes;
}

void write_file(const std::string& path, std::string_view bytes) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return replace_file(path, bytes, nullptr);
  if (access(path.c_str(), W_OK) != 0) refuse_writing(path, errno);
  if (S_ISREG(status.st_mode) && !names_a_descriptor(path)) {
    return replace_file(path, bytes, &status);
  }
  const Descriptor stream(open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
  if (stream.get() < 0) refuse_writing(path, errno);
  write_all(stream, bytes, path);
}

}  // namespace quince
