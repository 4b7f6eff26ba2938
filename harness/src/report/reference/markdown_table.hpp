#pragma once

#include "text/shape.hpp"

#include <string>
#include <vector>

namespace tapline::harness {

using TableRow = std::vector<std::string>;

/// A table whose cells are Markdown already. It ends with a line break.
std::string markdown_table(const TableRow& headings, const std::vector<TableRow>& rows);

/// Every key inside a shape, once each, with a nested one named as `outer.inner` or `outer[].inner`. The keys
/// named in `listed_elsewhere` are there, but those inside them are not.
std::vector<Key> keys_inside(const Shape& shape, const std::vector<std::string>& listed_elsewhere = {});

/// A key's name, its help, what it takes and its default.
TableRow key_row(const Key& key);
std::string key_table(const std::vector<Key>& keys);

} // namespace tapline::harness
