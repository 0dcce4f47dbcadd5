#include "io/process/shared_library.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <quince/core/error.hpp>
#include <quince/io/file.hpp>
#include <sstream>
#include <vector>

extern "C" char** environ;

namespace quince::detail {
namespace {

class CompilerFolder {
 public:
  CompilerFolder() {
    const char* parent = std::getenv("TMPDIR");
    path_ = fmt::format("{}/quince-XXXXXX", parent != nullptr && *parent != 0 ? parent : "/tmp");
    if (mkdtemp(path_.data()) != nullptr) return;
    throw Error(fmt::format("No folder for the compiler can be made: {}", std::strerror(errno)),
                "Set TMPDIR to a folder that you may write in");
  }
  CompilerFolder(const CompilerFolder&) = delete;
  CompilerFolder& operator=(const CompilerFolder&) = delete;
  ~CompilerFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string file(std::string_view name) const { return fmt::format("{}/{}", path_, name); }

 private:
  std::string path_;
};

/// Whether it succeeded. All that it prints goes to the file `log`.
bool run_compiler(std::vector<std::string> words, const std::string& log) {
  std::vector<char*> arguments(words.size() + 1, nullptr);
  for (std::size_t k = 0; k < words.size(); ++k) arguments[k] = words[k].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int failure =
      posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) {
    throw Error(
        fmt::format("The C compiler '{}' cannot be started: {}", words[0], std::strerror(failure)),
        "Install one, or name it in the variable CC");
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return status == 0;
}

}  // namespace

std::string compiled_library(std::string_view source) {
  const CompilerFolder folder;
  write_file(folder.file("model.c"), source);
  std::vector<std::string> words;
  const char* named = std::getenv("CC");
  std::istringstream command(named != nullptr ? named : "");
  for (std::string word; command >> word;) words.push_back(word);
  if (words.empty()) words.emplace_back("cc");
  words.insert(words.end(), {"-std=c99", "-O2", "-fPIC", "-fvisibility=hidden", "-shared", "-o",
                             folder.file("library"), folder.file("model.c"), "-lm"});
  std::error_code ignored;
  if (run_compiler(words, folder.file("log")) &&
      std::filesystem::exists(folder.file("library"), ignored))
    return read_file(folder.file("library"));
  const std::string log = read_file(folder.file("log"));
  throw Error(fmt::format("The C compiler '{}' failed{}{}", words[0], log.empty() ? "" : ": ",
                          log.substr(0, std::min<std::size_t>(log.find('\n'), 200))),
              "Name another in the variable CC");
}

}  // namespace quince::detail
