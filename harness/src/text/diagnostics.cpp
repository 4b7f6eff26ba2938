#include "text/diagnostics.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <tuple>

namespace tapline::harness {

const IncludedFile* IncludedFile::named(const std::string& name, const std::filesystem::path& folder,
                                        bool is_source_code) {
    static std::mutex mutex;
    static std::map<std::tuple<std::string, std::filesystem::path, bool>, IncludedFile> all;
    const std::scoped_lock lock(mutex);
    return &all.try_emplace({name, folder, is_source_code}, IncludedFile{name, folder, is_source_code})
                .first->second;
}

std::string Diagnostic::text() const {
    return fmt::format("{}:{}:{}: {}: {}", file, line, column, is_error ? "error" : "warning", message);
}

void Diagnostics::error(Place place, std::string message) {
    add(place, true, std::move(message));
}

void Diagnostics::warning(Place place, std::string message) {
    add(place, false, std::move(message));
}

void Diagnostics::add(Place place, bool is_error, std::string message) {
    add({.file = place.file == nullptr ? file_ : place.file->name,
         .line = place.line,
         .column = place.column,
         .is_error = is_error,
         .message = std::move(message)});
}

void Diagnostics::add(const Diagnostic& diagnostic) {
    all_.push_back(diagnostic);
    errors_ += diagnostic.is_error ? 1 : 0;
}

void Diagnostics::throw_first_error() const {
    if (const auto first = std::ranges::find_if(all_, &Diagnostic::is_error); first != all_.end()) {
        throw Error(ErrorCode::invalid_value, first->message);
    }
}

std::vector<Diagnostic> Diagnostics::sorted() const {
    std::vector<Diagnostic> list = all_;
    std::ranges::sort(list);
    list.erase(std::ranges::unique(list).begin(), list.end());
    return list;
}

} // namespace tapline::harness
