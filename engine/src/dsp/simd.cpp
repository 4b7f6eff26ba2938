#include "dsp/kernels.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>
#include <tapline/dsp/simd.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>

namespace tapline {
namespace {

struct Selection {
    Selection() {
        const char* variable = std::getenv("TAPLINE_SIMD"); // NOLINT(concurrency-mt-unsafe): only read.
        if (variable != nullptr && *variable != '\0' && !select(variable)) {
            refused = variable;
        }
        if (dsp::chosen_kernels == nullptr) {
            select(paths.front().name);
        }
    }

    bool select(std::string_view name) {
        const auto path = std::ranges::find(paths, lowercase(name), &dsp::CodePath::name);
        if (path != paths.end()) {
            dsp::chosen_kernels = path->kernels;
        }
        return path != paths.end();
    }

    std::vector<dsp::CodePath> paths = dsp::runnable_paths();
    std::string refused;
};

Selection& selection() {
    static Selection instance;
    return instance;
}

[[noreturn]] void refuse(std::string_view who, std::string_view name) {
    throw Error(ErrorCode::simd_unavailable,
                fmt::format("{} '{}' is not a code path that this CPU can run; {}", who, name,
                            suggest(name, simd_paths())));
}

} // namespace

std::atomic<const dsp::Kernels*> dsp::chosen_kernels = nullptr;

const dsp::Kernels& dsp::choose_kernels() noexcept {
    selection();
    return *chosen_kernels;
}

std::vector<std::string> simd_paths() {
    std::vector<std::string> names;
    for (const dsp::CodePath& path : selection().paths) {
        names.emplace_back(path.name);
    }
    return names;
}

std::string_view simd_path() {
    if (!selection().refused.empty()) {
        refuse("TAPLINE_SIMD", selection().refused);
    }
    return std::ranges::find(selection().paths, &dsp::kernels(), &dsp::CodePath::kernels)->name;
}

void use_simd_path(std::string_view name) {
    if (!selection().select(name)) {
        refuse("the path", name);
    }
}

} // namespace tapline
