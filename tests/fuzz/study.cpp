#include "studies/journal.hpp"

#include "target.hpp"

void quince::fuzz::exercise(std::string_view input) {
  try {
    const std::string lines = detail::encode_trials(detail::decode_trials(input));
    require(detail::encode_trials(detail::decode_trials(lines)) == lines);
  } catch (const detail::Json::exception&) {
    // A Journal refuses this as damage.
  }
}
