#pragma once

#include <string>

namespace tapline::platform {

/// Whether the whole text matches a shell pattern with `*`, `?` and `[...]`. A `*` matches slashes too.
bool matches_glob(const std::string& text, const std::string& glob) noexcept;

} // namespace tapline::platform
