// The codecs that a program adds.

#include "codec/codecs.hpp"

#include <fmt/format.h>

#include <deque>
#include <mutex>

namespace tapline {
namespace {

/// The values below this one are kept for codecs that are built in.
constexpr std::size_t first_registered = 128;
constexpr std::size_t most_registered = 128;

struct CodecTable {
    std::mutex mutex;
    /// An entry never changes or moves, so it can be used without the lock.
    std::deque<CodecDescription> codecs;

    static CodecTable& get() {
        static CodecTable table;
        return table;
    }

    std::optional<Codec> find(std::string_view name) const {
        const std::vector<std::string> built_in = codec_names();
        if (const auto found = std::ranges::find(built_in, name); found != built_in.end()) {
            return static_cast<Codec>(found - built_in.begin());
        }
        if (const auto found = std::ranges::find(codecs, name, &CodecDescription::name);
            found != codecs.end()) {
            return static_cast<Codec>(first_registered + static_cast<std::size_t>(found - codecs.begin()));
        }
        return std::nullopt;
    }
};

} // namespace

Codec register_codec(CodecDescription description) {
    if (description.name.empty() || (!description.make_encoder && !description.make_decoder)) {
        throw Error(ErrorCode::invalid_value,
                    "a codec needs a name, and an encoder or a decoder; give it those");
    }
    CodecTable& table = CodecTable::get();
    const std::scoped_lock lock(table.mutex);
    if (table.find(description.name)) {
        throw Error(ErrorCode::duplicate_name,
                    fmt::format("there is a codec '{}' already; choose another name", description.name));
    }
    if (table.codecs.size() == most_registered) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("a program can register {} codecs; register fewer", most_registered));
    }
    table.codecs.push_back(std::move(description));
    return static_cast<Codec>(first_registered + table.codecs.size() - 1);
}

std::optional<Codec> find_codec(std::string_view name) {
    CodecTable& table = CodecTable::get();
    const std::scoped_lock lock(table.mutex);
    return table.find(name);
}

const CodecDescription& registered_codec(Codec codec) {
    CodecTable& table = CodecTable::get();
    const std::scoped_lock lock(table.mutex);
    const auto number = static_cast<std::size_t>(codec);
    if (number < first_registered || number >= first_registered + table.codecs.size()) {
        throw Error(
            ErrorCode::codec_unavailable,
            fmt::format("no codec has the number {}; use one that register_codec has returned", number));
    }
    return table.codecs[number - first_registered];
}

} // namespace tapline
