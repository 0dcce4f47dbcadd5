#pragma once

#include <functional>
#include <memory>
#include <quince/io/limits.hpp>
#include <quince/io/table.hpp>

// Tables that need not fit in memory. See docs/files.md.
namespace quince {

/// Reads what read_table does, a part at a time. The layout is found from the start of the file.
class QUINCE_API TableReader {
 public:
  /// The path "-" is standard input. The file is opened by the first call of next().
  explicit TableReader(const std::string& path, const TableOptions& options = {});
  ~TableReader();

  /// The next `rows` rows, or all that are left; nothing at the end. Rows keep their lines.
  std::optional<Table> next(Index rows);

  /// For messages: the path, or "standard input".
  const std::string& source() const;
  /// How much of the file has been read, from 0 to 1. It stays 0 for a pipe.
  double fraction_read() const;
  /// What has been passed over or assumed so far.
  std::vector<std::string> warnings() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Writes what write_table does, a part at a time.
class QUINCE_API TableWriter {
 public:
  /// Nothing at `path` changes before finish().
  explicit TableWriter(const std::string& path);
  /// Hands CSV to `sink`, as each part comes.
  explicit TableWriter(std::function<void(std::string_view)> sink);
  ~TableWriter();

  /// Adds rows. Every part must have the columns of the first.
  void write(const Table& part);
  /// Puts the file in its place, if any part was written.
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace quince
