#include "report/files.hpp"

#include <fmt/core.h>

#include <fstream>

namespace tapline {

void clear_report(const std::filesystem::path& file) {
    if (!std::filesystem::is_regular_file(file)) {
        return;
    }
    char first = '{';
    std::ifstream(file) >> first;
    if (is_yaml(file) || (first != '{' && first != '<')) {
        throw std::runtime_error(
            fmt::format("the report would overwrite '{}', which is not one; name a new file after the option",
                        file.string()));
    }
    // A link, such as /dev/stdout, is not ours to remove.
    if (!std::filesystem::is_symlink(file)) {
        std::filesystem::remove(file);
    }
}

} // namespace tapline
