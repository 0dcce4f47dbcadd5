#pragma once

#include "findings.hpp"

// The parts of each paper. main.cpp names them.
namespace quince::reproduce {

void greedy_patterns(Findings& findings);
void greedy_figures(Findings& findings);

void triangle_shapes(Findings& findings);
void triangle_mesh_ratios(Findings& findings);
void triangle_interpolation(Findings& findings);

void lattice_tables(Findings& findings);
void lattice_geometry(Findings& findings);
void lattice_regression(Findings& findings);

void node_examples(Findings& findings);
void stencil_conditioning(Findings& findings);

}  // namespace quince::reproduce
