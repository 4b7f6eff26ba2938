#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace tapline {

/// Returns the installed bundles whose manifests may speak of a URI, in the order in which lilv loads them.
/// That takes a tenth of the time in which lilv reads them all. It returns none if only lilv can tell which
/// count.
std::vector<std::filesystem::path> bundles_that_mention(std::string_view uri);

} // namespace tapline
