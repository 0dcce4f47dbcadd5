#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace quince::tool {

/// Wrong usage that the parser cannot see by itself. The exit status is 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A declared option, for adding rules to it.
class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}
  Option required() const;
  Option needs(Option other) const;
  Option excludes(Option other) const;
  /// The word that stands for the value in the help, like FILE.
  Option value_name(const std::string& name) const;
  /// A list option that is given once for each value, because a value may hold commas.
  Option repeated() const;

 private:
  CLI::Option* option_;
};

/// The arguments of one subcommand. It keeps CLI11, which is slow to compile, in one source file.
class Arguments {
 public:
  explicit Arguments(CLI::App& app) : app_(app) {}

  /// `names` is "-o,--output", or "DATA" for a positional argument. T is std::string, double or
  /// std::int64_t, or a std::optional or std::vector (a comma list) of one; or std::uint64_t.
  template <class T>
  Option add(const std::string& names, T& value, const std::string& help);
  Option flag(const std::string& names, bool& value, const std::string& help);

 private:
  CLI::App& app_;
};

/// One subcommand. Defining a Command at namespace scope adds it to the program.
struct Command {
  struct Description {
    std::string name;
    int position;  ///< Its place in the help, which follows the order of a study.
    std::string summary;
    std::string example;
    bool uses_ranks = false;  ///< Under MPI the ranks share its work, as they do any --command.
  };
  /// Declares the arguments, and returns what to run once they are parsed.
  using Setup = std::function<std::function<void()>(Arguments&)>;

  Command(Description description, Setup setup);
};

/// Parses the command line and runs its subcommand. Wrong usage throws UsageError.
void run_command_line(int argc, char** argv);

}  // namespace quince::tool
