#pragma once

#include <string>
#include <vector>

namespace tapline::harness {

using TableRow = std::vector<std::string>;

/// A table whose cells are Markdown already. It ends with a line break.
std::string markdown_table(const TableRow& headings, const std::vector<TableRow>& rows);

} // namespace tapline::harness
