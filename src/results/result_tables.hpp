#pragma once

#include "src/results/outcome.hpp"
#include "src/text/table.hpp"

// The tables refer to the results, which must outlive them.
namespace twistbench {

// The files of these names.
ColumnTable slices_table(const Outcome& results);
ColumnTable slice_fits_table(const Outcome& results);
ColumnTable jones_table(const Outcome& results);
ColumnTable regions_table(const Outcome& results);
ColumnTable jones_maps_table(const Outcome& results);
ColumnTable cell_maps_table(const Outcome& results);

// For the terminal and the report: a row for each point, and one for each fitted value.
TextRows overlap_rows(const Outcome& results);
TextRows fit_rows(const CellFit& fit);
// A row for each step of the account of the misfit.
TextRows account_rows(const std::vector<AccountStep>& account);

}  // namespace twistbench
