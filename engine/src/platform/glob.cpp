#include "platform/glob.hpp"

#include <fnmatch.h>

namespace tapline::platform {

bool matches_glob(const std::string& text, const std::string& glob) noexcept {
    return ::fnmatch(glob.c_str(), text.c_str(), 0) == 0;
}

} // namespace tapline::platform
