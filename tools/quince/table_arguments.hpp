#pragma once

#include <optional>
#include <quince/io/table_stream.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "command.hpp"

namespace quince::tool {

/// The options of every command that reads tables: --separator, --decimal, --encoding, --sheet,
/// --header and --no-header. It must stay where it is between declare() and the parsing.
class TableArguments {
 public:
  void declare(Arguments& arguments);
  TableOptions options() const;
  /// Reads a table, or standard input for "-", and prints the reader's warnings.
  Table read(const std::string& path) const;
  /// The same for a command that runs on every rank.
  Table read_together(const std::string& path) const;

 private:
  std::string separator_;
  std::string decimal_;
  std::string encoding_;
  std::string sheet_;
  bool header_ = false;
  bool no_header_ = false;
};

/// The option -o: a file that is written atomically, in place of standard output.
class OutputArgument {
 public:
  Option declare(
      Arguments& arguments,
      const std::string& help = "Write to this file (.csv, .xlsx, .npy, .vtu), and not the screen");
  /// Whether a file was named; "-o -" means standard output.
  bool is_file() const { return !path_.empty() && path_ != "-"; }
  const std::string& path() const { return path_; }

  /// Call it before the work, with all the command's inputs: see check_output.
  void check(const std::vector<std::string>& inputs) const;
  /// Refuses the name of a binary format for what is no table.
  void check_for_text() const;
  /// Whether it would write to this path, which need not exist yet.
  bool names(const std::string& path) const;
  void write(const Table& table) const;
  void write(std::string_view text) const;
  /// For a table that is written in parts.
  TableWriter writer() const;

 private:
  std::string path_;
};

/// Refuses an output that cannot be made, or that is one of the inputs under any of its names.
/// An input is a path, "-", a domain like "polygon:FILE", or empty.
void check_output(const std::string& path, const std::vector<std::string>& inputs);

}  // namespace quince::tool
