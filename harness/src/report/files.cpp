#include "report/files.hpp"

#include "history/history.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <fstream>

namespace tapline::harness {

void clear_report(const std::filesystem::path& file, std::string_view mark) {
    if (!std::filesystem::is_regular_file(file)) {
        return;
    }
    std::string start(4096, '\0');
    start.resize(
        static_cast<std::size_t>(std::ifstream(file).read(start.data(), std::ssize(start)).gcount()));
    start = trimmed(start);
    const bool is_report =
        mark.empty() ? start.starts_with('{') || start.starts_with('<') : start.starts_with(mark);
    if (is_yaml(file) || starts_as_history(start) || (!start.empty() && !is_report)) {
        throw std::runtime_error(
            fmt::format("the report would overwrite '{}', which is not one; name a new file after the option",
                        file.string()));
    }
    // A link, such as /dev/stdout, is not ours to remove.
    if (!std::filesystem::is_symlink(file)) {
        std::filesystem::remove(file);
    }
}

} // namespace tapline::harness
