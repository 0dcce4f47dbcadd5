#pragma once

#include <quince/core/export.hpp>
#include <stdexcept>
#include <string>

namespace quince {

/// Refused input or a failed computation. `what()` reads "<cause>. <Remedy>."
class QUINCE_API Error : public std::runtime_error {
 public:
  /// Each part is a sentence without its full stop.
  Error(const std::string& cause, const std::string& remedy);

  /// What went wrong.
  std::string cause() const;
  /// What to do about it.
  std::string remedy() const;

 private:
  std::size_t cause_length_;
};

/// Thrown when a progress callback asks to stop.
class QUINCE_API Cancelled : public Error {
 public:
  Cancelled();
};

}  // namespace quince
