#pragma once

#include <algorithm>

namespace tapline {

/// Finds the last item whose key is not past `value`, or the first if all are. The list must be sorted by
/// `key`, and not be empty.
template <typename Items, typename Value, typename Key>
auto last_at(const Items& items, const Value& value, Key key) {
    return std::ranges::upper_bound(items.begin() + 1, items.end(), value, {}, key) - 1;
}

} // namespace tapline
