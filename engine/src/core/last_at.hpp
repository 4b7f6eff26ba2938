#pragma once

#include <algorithm>

namespace tapline {

/// In a list sorted by `key`, the last item whose key is not past `value`; the first, if all are.
template <typename Items, typename Value, typename Key>
auto last_at(const Items& items, const Value& value, Key key) {
    return std::ranges::upper_bound(items.begin() + 1, items.end(), value, {}, key) - 1;
}

} // namespace tapline
