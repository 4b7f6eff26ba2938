#pragma once

#include "report/reference/markdown_table.hpp"
#include "text/shape.hpp"

#include <string>
#include <vector>

namespace tapline::harness {

/// Every key inside a shape, once each, with a nested one named as `outer.inner` or `outer[].inner`. The keys
/// named in `listed_elsewhere` are there, but those inside them are not.
std::vector<Key> keys_inside(const Shape& shape, const std::vector<std::string>& listed_elsewhere = {});

/// A key's name, its help, what it takes and its default.
TableRow key_row(const Key& key);
std::string key_table(const std::vector<Key>& keys);

} // namespace tapline::harness
