#include "api/signals.hpp"
#include "trace/hash.hpp"

#include <tapline/core/error.hpp>
#include <tapline/harness/keys.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <fmt/format.h>

namespace tapline::harness {

Keys::Keys(std::initializer_list<std::pair<std::string, Keys>> entries) {
    for (const auto& [key, value] : entries) {
        children_.emplace_back(key);
        children_.push_back(value);
    }
}

Keys::Keys(double number) : Keys(fmt::format("{}", number)) {}

Keys::Keys(const Signal& signal) : kind_(Kind::scalar) {
    if (signal.frames() == 0) {
        throw Error(ErrorCode::invalid_value, "the signal has no frames; give it some samples");
    }
    // A golden notes the names of its input files, so the name must be the same on every run.
    Hash hash;
    hash.add(buffer_of(signal).view());
    const std::string digits = hash.text();
    const auto folder = std::make_shared<ScratchFolder>();
    text_ = std::filesystem::absolute(folder->path()) /
            fmt::format("signal-{}-{}.wav", signal.rate.hz(), digits.substr(digits.size() - 16));
    signal.write(text_);
    file_ = folder;
}

} // namespace tapline::harness
