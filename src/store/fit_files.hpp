#pragma once

#include "src/experiment/experiment.hpp"
#include "src/store/result_tables.hpp"

// The results of fits, as tables and files.
namespace twistbench {

// The experiment file with the fitted values in place, and nothing left in it that depends on where it lies.
std::string fitted_yaml(const Experiment& experiment, const Results& results);

TextRows fit_rows(const CellFit& fit);
TextRows slice_fit_rows(const Results& results);
TextRows jones_rows(const Results& results);

// The rows as CSV, with a last column that says whether the data are simulated.
std::string labelled_csv(const TextRows& rows, bool simulated);

}  // namespace twistbench
