#include <quince/core/error.hpp>

namespace quince {

Error::Error(const std::string& cause, const std::string& remedy)
    : std::runtime_error(cause + ". " + remedy + "."), cause_length_(cause.size()) {}

std::string Error::cause() const { return std::string(what()).substr(0, cause_length_); }

std::string Error::remedy() const {
  const std::string text = what();
  // A NUL in the user's text ends what() early.
  if (text.size() < cause_length_ + 3) return {};
  return text.substr(cause_length_ + 2, text.size() - cause_length_ - 3);
}

Cancelled::Cancelled() : Error("The work was cancelled", "Run it again to get the result") {}

}  // namespace quince
