#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include <quince/core/runtime.hpp>

#include "command.hpp"
#include "console.hpp"
#include "papers.hpp"
#include "signals.hpp"

namespace quince::reproduce {
namespace {

struct Part {
  std::string name;
  std::string covers;
  void (*run)(Findings&);
};

struct Paper {
  std::string name;
  std::string citation;
  std::vector<Part> parts;
};

std::vector<Paper> papers() {
  return {{"greedy-packing",
           "Pronzato and Zhigljavsky, \"Quasi-uniform designs with optimal and near-optimal "
           "uniformity constant\"",
           {{"patterns", "Theorems 3.3 and 3.5", greedy_patterns},
            {"figures", "Figures 1 and 2", greedy_figures}}},
          {"triangles",
           "Xu and Goda, \"Constructive quasi-uniform sequences over triangles\"",
           {{"shapes", "Figures 2 and 3", triangle_shapes},
            {"mesh-ratios", "Figures 4 to 6, Remark 3.10", triangle_mesh_ratios},
            {"interpolation", "Figures 7 and 8", triangle_interpolation}}},
          {"lattices",
           "Sakai and Goda, \"Space-filling lattice designs for computer experiments\"",
           {{"tables", "Tables 1 to 3", lattice_tables},
            {"geometry", "Figures 1 and 2", lattice_geometry},
            {"regression", "Figures 3 to 5", lattice_regression}}},
          {"variable-density",
           "Vlasiuk, Michaels, Flyer and Fornberg, \"Fast high-dimensional node generation with "
           "variable density\"",
           {{"examples", "Sections 4.1 to 4.3", node_examples},
            {"stencils", "Section 5.1", stencil_conditioning}}}};
}

void print_help() {
  tool::print(
      "Recomputes the tables and figures of the papers that Quince follows, beside their values.\n"
      "Usage: quince-reproduce PAPER|all [PART...] [--full] [--json] [--relief FILE] [--threads "
      "N]\n\n");
  std::vector<std::vector<std::string>> rows{{"PAPER", "PART"}};
  for (const Paper& paper : papers()) {
    for (const Part& part : paper.parts) {
      rows.push_back({&part == paper.parts.data() ? paper.name : "", part.name, part.covers});
    }
  }
  tool::print_aligned(rows);
  tool::print(
      "\n--full       The papers' sizes and repeats: minutes in place of seconds\n"
      "--json       Print JSON\n"
      "--relief F   Heights in metres for the atmosphere: see docs/methods/reproduction.md\n"
      "--threads N  Threads to use (default: all). Results do not depend on it\n");
}

[[noreturn]] void refuse_usage(const std::string& cause) {
  throw tool::UsageError(cause, "See 'quince-reproduce --help'");
}

/// The paper that the first word names, with only the parts that any other words name.
std::vector<Paper> chosen_papers(const std::vector<std::string>& words) {
  if (words.empty()) refuse_usage("No paper was given");
  std::vector<Paper> chosen = papers();
  std::erase_if(chosen,
                [&](const Paper& one) { return words[0] != "all" && one.name != words[0]; });
  if (chosen.empty()) refuse_usage(fmt::format("There is no paper '{}'", words[0]));
  if (words.size() == 1) return chosen;
  if (chosen.size() > 1) refuse_usage("Parts need one paper, not all");
  std::vector<Part> parts;
  for (auto word = words.begin() + 1; word != words.end(); ++word) {
    const auto part = std::find_if(chosen[0].parts.begin(), chosen[0].parts.end(),
                                   [&](const Part& one) { return one.name == *word; });
    if (part == chosen[0].parts.end()) {
      refuse_usage(fmt::format("The paper {} has no part '{}'", words[0], *word));
    }
    parts.push_back(*part);
  }
  chosen[0].parts = parts;
  return chosen;
}

int thread_count(const std::string& text) {
  int count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || *end != '\0') refuse_usage("--threads needs a whole number");
  return count;
}

void run_papers(const std::vector<std::string>& arguments) {
  std::vector<std::string> words;
  bool full = false;
  bool json = false;
  std::string relief;
  for (auto at = arguments.begin(); at != arguments.end(); ++at) {
    if (*at == "--help" || *at == "-h") return print_help();
    if (*at == "--version") return tool::print("quince-reproduce " + version() + '\n');
    if (*at == "--full") {
      full = true;
    } else if (*at == "--json") {
      json = true;
    } else if (*at == "--relief") {
      if (++at == arguments.end()) refuse_usage("--relief needs a file");
      relief = *at;
    } else if (*at == "--threads") {
      set_threads(thread_count(++at == arguments.end() ? "" : *at));
    } else if (at->starts_with('-')) {
      refuse_usage("There is no option " + *at);
    } else {
      words.push_back(*at);
    }
  }
  Findings findings(full, json);
  findings.relief = relief;
  for (const Paper& paper : chosen_papers(words)) {
    findings.begin(paper.name, paper.citation);
    for (const Part& part : paper.parts) part.run(findings);
  }
  findings.finish();
}

}  // namespace
}  // namespace quince::reproduce

int main(int argc, char** argv) {
  using namespace quince::tool;
  handle_signals();
  try {
    quince::reproduce::run_papers({argv + 1, argv + argc});
    return 0;
  } catch (const OutputClosed&) {
    return 0;
  } catch (const UsageError& error) {
    complain("usage", error.what());
    return 2;
  } catch (const std::exception& error) {
    complain("error", error.what());
    return 1;
  }
}
