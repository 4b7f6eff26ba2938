#pragma once

#include "text/yaml.hpp"

#include <functional>

namespace tapline::harness {

/// Appends an item to the text of a node of the kind `packed`. It takes about a tenth of the memory of its
/// nodes.
void pack_item(const YamlNode& item, std::string& packed);

/// Calls `visit` with the item, or with each that it holds if it is packed. Those last only for their call.
void for_each_unpacked(const YamlNode& item, const std::function<void(const YamlNode&)>& visit);

} // namespace tapline::harness
